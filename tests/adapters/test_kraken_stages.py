"""`dewarp` and `arabseg` inside Kraken's real command line, with the demo model."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hosts import arabprep_command, assert_on_their_words, bent_page, cer, command
from lxml import etree
from PIL import Image

import arabprep
from arabprep.formats.documents.alto import to_alto
from arabprep.formats.documents.pagexml import to_page_xml
from arabprep_kraken import DEMO_MODEL

OCR = ("ocr", "-m", DEMO_MODEL, "--base-dir", "R", "--num-line-workers", "0")
LINES = 7
FLAT_CER, BENT_CER = 8, 20  # Kraken straightens a curled line, but leaves its letters leaning

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:kraken")


@pytest.fixture(scope="module")
def invoke():
    """Run a command in this process, since each start of Kraken takes many seconds."""
    with pytest.MonkeyPatch.context() as patch:
        # Kraken's commands set these for the whole process as they are imported.
        patch.setattr(Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)
        patch.setattr(sys, "excepthook", sys.excepthook)

        def invoke(cli, *arguments):
            result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
            assert result.exit_code == 0, result.output
            return result.stdout

        yield invoke


@pytest.fixture
def kraken(invoke, tmp_path, monkeypatch):
    """Works in a folder that holds a bent page, in.png."""
    from kraken.kraken import cli

    monkeypatch.chdir(tmp_path)
    Image.fromarray(bent_page().image).save("in.png")
    return lambda *arguments: invoke(cli, "--raise-on-error", *arguments)


def text(name="out.txt"):
    return Path(name).read_text("utf-8")


def numbers(points):
    return np.array(points.replace(",", " ").split(), float).reshape(-1, 2)


def assert_fits_its_image(path, lines=LINES):
    """The image that PAGE or ALTO names exists, and its ink runs along every baseline."""
    tree = etree.parse(path)
    page = tree.find(".//{*}Page")
    image = Image.open(page.get("imageFilename") or tree.findtext(".//{*}fileName")).convert("L")
    size = [page.get("imageWidth", page.get("WIDTH")), page.get("imageHeight", page.get("HEIGHT"))]
    assert tuple(map(int, size)) == image.size
    baselines = tree.xpath("//@BASELINE | //*[local-name()='Baseline']/@points")
    assert len(baselines) >= lines
    for baseline in sorted(map(numbers, baselines), key=lambda line: -np.ptp(line[:, 0]))[:lines]:
        x = np.arange(baseline[0, 0], baseline[-1, 0]).astype(int)
        band = np.interp(x, *baseline.T).astype(int) + np.arange(-6, 7)[:, None]
        assert (np.array(image)[band, x] < 128).any(axis=0).mean() > 0.45


def test_help_lists_the_stages():
    shown = subprocess.run([command("kraken"), "--help"], capture_output=True, text=True)
    assert shown.returncode == 0
    assert {"dewarp", "arabseg", "segment"} <= set(shown.stdout.split())


def test_what_kraken_imports_at_every_start_is_light():
    heavy = "{'numpy', 'cv2', 'PIL', 'torch', 'kraken'}"
    code = f"import sys, arabprep_kraken.cli; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_dewarp_goes_in_front_of_krakens_own_segmenter(kraken):
    narrow = bent_page(lines=16, width=520)  # the segmenter's time goes by width over height
    Image.fromarray(narrow.image).save("in.png")
    kraken("-a", "-i", "in.png", "out.xml", "dewarp", "segment", "-bl", *OCR)
    assert_fits_its_image("out.xml", lines=14)
    inked_rows = (np.array(Image.open("out.page.png")) < 128).any(axis=1)
    assert np.ptp(np.flatnonzero(inked_rows)) < len(inked_rows) / 2  # as `--for kraken` draws it
    words = set(etree.parse("out.xml").xpath("//*[local-name()='String']/@CONTENT"))
    assert len(words & set(narrow.centres)) > 0.6 * len(narrow.centres)


@pytest.mark.parametrize(
    ("chain", "limit"),
    [("dewarp arabseg", FLAT_CER), ("binarize dewarp arabseg", FLAT_CER), ("arabseg", BENT_CER)],
)
def test_arabseg_chains_read_the_page_and_leave_only_the_text(kraken, chain, limit):
    kraken("-i", "in.png", "out.txt", *chain.split(), *OCR)
    assert cer(text(), bent_page().text) < limit
    assert sorted(path.name for path in Path().iterdir()) == ["in.png", "out.txt"]


@pytest.mark.parametrize("chain", ["dewarp binarize segment", "binarize dewarp segment"])
def test_the_box_segmenter_works_and_its_output_names_the_flat_page(kraken, chain):
    kraken("-i", "in.png", "out.json", *chain.split())
    found = json.loads(text("out.json"))
    assert len(found["lines"]) >= LINES
    assert found["imagename"] == str(Path("out.page.png").absolute())


@pytest.mark.parametrize("form", ["--alto", "--pagexml"])
@pytest.mark.parametrize("chain", [("dewarp", "arabseg"), ("dewarp", "binarize", "arabseg", *OCR)])
def test_xml_names_an_image_that_it_fits(kraken, form, chain):
    kraken(form, "-i", "in.png", "<a&b>.xml", *chain)
    assert_fits_its_image("<a&b>.xml")


def test_arabseg_alone_describes_the_users_own_image(kraken):
    kraken("--pagexml", "-i", "in.png", "out.xml", "arabseg", *OCR)
    assert_fits_its_image("out.xml")
    assert not Path("out.page.png").exists()
    boxes = []
    for word in etree.parse("out.xml").iterfind(".//{*}Word"):
        points = numbers(word.find("{*}Coords").get("points"))
        boxes.append((word.findtext("{*}TextEquiv/{*}Unicode"), (points.min(0), points.max(0))))
    assert_on_their_words(boxes, bent_page().centres, within=25)


def test_a_batch_goes_on_past_a_damaged_file(kraken, caplog):
    Path("bad.png").write_bytes(b"\x89PNG")
    Image.fromarray(bent_page(seed=2, width=700).image).save("other.png")
    kraken("--no-raise-on-error", "-a", "-I", "*.png", "-o", ".xml", "dewarp", "arabseg")
    assert "bad.png is not an image" in caplog.text
    for name in ("in.xml", "other.xml"):
        assert_fits_its_image(name)


@pytest.mark.parametrize("chain", ["dewarp arabseg", "arabseg"])
def test_each_page_of_a_pdf_keeps_its_image(kraken, chain):
    second = Image.fromarray(bent_page(seed=2, width=700).image)
    Image.open("in.png").save("book.pdf", resolution=300, save_all=True, append_images=[second])
    kraken("-a", "-f", "pdf", "-I", "book.pdf", "-o", ".xml", *chain.split())
    for stem in ("book.pdf_000000", "book.pdf_000001"):
        assert_fits_its_image(f"{stem}.xml")
        assert f"{stem}.page.png" in text(f"{stem}.xml")


def test_dewarp_alone_writes_the_format_that_is_named_and_never_over_its_input(kraken):
    kraken("-i", "in.png", "out.tif", "dewarp")
    with Image.open("out.tif") as flat:
        inked_rows = (np.array(flat) < 128).any(axis=1).astype(int)
        assert flat.format == "TIFF"
    assert (np.diff(inked_rows) == 1).sum() >= LINES
    with pytest.raises(arabprep.ArabprepError, match="is an input"):
        kraken("-i", "in.png", "in.png", "dewarp")
    assert np.array_equal(Image.open("in.png"), bent_page().image)


@pytest.mark.parametrize("write", [to_page_xml, to_alto])
def test_our_xml_loads_in_kraken_and_ketos(kraken, invoke, write):
    import pyarrow
    from kraken.ketos import cli as ketos

    page = arabprep.process("in.png")
    Path("lines.xml").write_bytes(write(page, "in.png"))
    kraken("-f", "xml", "-i", "lines.xml", "out.txt", *OCR)
    assert cer(text(), bent_page().text) < BENT_CER

    kraken("-f", "xml", "-i", "lines.xml", "again.txt", "dewarp", "arabseg", *OCR)
    assert cer(text("again.txt"), bent_page().text) < FLAT_CER

    engine = arabprep.load_engine("kraken", arabprep.EngineSettings(model=DEMO_MODEL))
    read = arabprep.recognise(page, engine)
    Path("read.xml").write_bytes(write(read, "in.png"))
    invoke(ketos, "--workers", "0", "compile", "-f", "xml", "-o", "set.arrow", "read.xml")
    compiled = pyarrow.ipc.open_file("set.arrow").read_all()["lines"].to_pylist()
    assert [line["text"] for line in compiled] == read.text.splitlines()


@pytest.mark.parametrize("chain", ["binarize dewarp segment", "dewarp binarize segment"])
def test_pages_after_one_that_fails_in_krakens_own_stage_keep_their_images(kraken, chain):
    """libvips keeps files by their name, so this PDF has one that no other test uses."""
    pages = [Image.fromarray(bent_page(seed=n, width=600 + 100 * n).image) for n in (1, 2)]
    Image.new("L", (600, 800), 255).save(
        "blank.pdf", resolution=300, save_all=True, append_images=pages
    )
    kraken(
        "--no-raise-on-error", "-a", "-f", "pdf", "-I", "blank.pdf", "-o", ".xml", *chain.split()
    )
    assert not Path("blank.pdf_000000.xml").exists()
    for stem in ("blank.pdf_000001", "blank.pdf_000002"):
        tree, image = etree.parse(f"{stem}.xml"), Path(f"{stem}.page.png").absolute()
        assert tree.findtext(".//{*}fileName") == str(image)
        assert int(tree.find(".//{*}Page").get("WIDTH")) == Image.open(image).width


def test_a_second_run_passes_over_the_images_that_the_first_one_kept(kraken):
    for _ in range(2):
        Path("in.xml").unlink(missing_ok=True)
        kraken("-a", "-I", "*.png", "-o", ".xml", "dewarp", "arabseg")
    assert sorted(path.name for path in Path().iterdir()) == ["in.page.png", "in.png", "in.xml"]
    assert_fits_its_image("in.xml")


def test_the_users_own_page_of_that_name_is_safe(kraken):
    Image.open("in.png").save("in.page.png")
    before = Path("in.page.png").read_bytes()
    with pytest.raises(arabprep.ArabprepError, match="is an input"):
        kraken("-a", "-I", "*.png", "-o", ".xml", "dewarp", "arabseg")
    assert Path("in.page.png").read_bytes() == before


def test_progress_stays_out_of_a_printed_result(kraken):
    assert len(json.loads(kraken("-i", "in.png", "-", "dewarp", "arabseg"))["lines"]) == LINES


def test_an_output_of_a_dash_is_printed(kraken):
    found = json.loads(kraken("-i", "in.png", "-", "arabseg"))
    assert len(found["lines"]) == LINES
    assert [path.name for path in Path().iterdir()] == ["in.png"]


@pytest.mark.parametrize("how", ["fetched", "linked"])
def test_a_model_is_found_by_its_name_and_through_a_link(tmp_path, how):
    Image.fromarray(bent_page().image).save(tmp_path / "in.png")
    folder = tmp_path / "data/htrmopo/0a1b" if how == "fetched" else tmp_path
    folder.mkdir(parents=True, exist_ok=True)
    (tmp_path / "blob").write_bytes(DEMO_MODEL.read_bytes())
    (folder / "mine.safetensors").symlink_to(tmp_path / "blob")
    flags = ("--engine", "kraken", "--model", "mine.safetensors")
    home = {**os.environ, "XDG_DATA_HOME": str(tmp_path / "data")}
    done = arabprep_command("ocr", "in.png", *flags, cwd=tmp_path, env=home)
    assert cer(done.stdout, bent_page().text) < FLAT_CER
