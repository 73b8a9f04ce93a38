"""The processors on a real METS workspace, and OCR-D's validator on our PAGE."""

import json
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest
from hosts import bent_page, cer, command
from lxml import etree
from ocrd_models.ocrd_page import parseString
from ocrd_validators import OcrdToolValidator, PageValidator
from PIL import Image

import arabprep
from arabprep.lines.line_classes import classify_strips
from benchmarks.accuracy.orientation import strips_of


def run(folder, program, *arguments):
    done = subprocess.run(
        [command(program), *arguments], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def faults(xml):
    page = parseString(xml, silence=True)
    return PageValidator.validate(ocrd_page=page, page_textequiv_consistency="off").errors


def assert_lines_on_ink(workspace, group):
    (path,) = (workspace / group).glob("*.xml")
    assert faults(path.read_bytes()) == []
    tree = etree.parse(path)
    image = np.array(Image.open(workspace / tree.find("{*}Page").get("imageFilename")).convert("L"))
    baselines = [
        np.array([point.split(",") for point in each.get("points").split()], int)
        for each in tree.iter("{*}Baseline")
    ]
    assert len(baselines) == 7
    for baseline in baselines:
        x = np.arange(baseline[0, 0], baseline[-1, 0])
        band = np.interp(x, *baseline.T).astype(int) + np.arange(-6, 7)[:, None]
        assert (image[band, x] < 128).any(axis=0).mean() > 0.45
    return tree, baselines


@pytest.fixture
def workspace(tmp_path):
    from ocrd import Resolver

    space = Resolver().workspace_from_nothing(str(tmp_path))
    space.mets.unique_identifier = "test"
    (tmp_path / "IMG").mkdir()
    Image.fromarray(bent_page().image).save(tmp_path / "IMG/p1.png", dpi=(300, 300))
    space.add_file(
        "IMG", file_id="IMG_1", page_id="P1", mimetype="image/png", local_filename="IMG/p1.png"
    )
    space.save_mets()
    return tmp_path


def test_the_tool_description_is_valid_and_has_our_version():
    description = json.loads(files("arabprep_ocrd").joinpath("ocrd-tool.json").read_text())
    assert OcrdToolValidator.validate(description).is_valid
    assert description["version"].split(".")[:2] == arabprep.__version__.split(".")[:2]


def test_dewarp_then_segment(workspace):
    run(workspace, "ocrd-arabprep-dewarp", "-I", "IMG", "-O", "FLAT")
    run(workspace, "ocrd-arabprep-segment", "-I", "FLAT", "-O", "SEG", "-P", "level", "word")
    tree, baselines = assert_lines_on_ink(workspace, "SEG")
    assert max(np.ptp(baseline[:, 1]) for baseline in baselines) < 8
    assert len(list(tree.iter("{*}Word"))) > 40
    assert len(list(tree.iter("{*}MetadataItem"))) == 2
    skipped = ("--skip", "pixel_density", "--page-coordinate-consistency", "both")
    run(workspace, "ocrd", "workspace", "validate", *skipped)


def test_dewarp_keeps_the_lines_and_recognize_reads_them(workspace):
    run(workspace, "ocrd-arabprep-segment", "-I", "IMG", "-O", "SEG", "-P", "level", "word")
    run(workspace, "ocrd-arabprep-dewarp", "-I", "SEG", "-O", "FLAT")
    before, _ = assert_lines_on_ink(workspace, "SEG")
    after, baselines = assert_lines_on_ink(workspace, "FLAT")
    assert max(np.ptp(baseline[:, 1]) for baseline in baselines) < 8
    assert after.xpath("//@id") == before.xpath("//@id")
    call = ["-c", "from arabprep_ocrd.cli import recognize; recognize()", "-I", "SEG", "-O", "OCR"]
    subprocess.run([sys.executable, *call, "-P", "engine", "builtin"], cwd=workspace, check=True)
    read, _ = assert_lines_on_ink(workspace, "OCR")
    assert read.xpath("//@id | //@points") == before.xpath("//@id | //@points")
    for holder in "TextLine", "Word":
        texts = read.iterfind(f".//{{*}}{holder}/{{*}}TextEquiv/{{*}}Unicode")
        assert cer(" ".join(each.text or "" for each in texts), bent_page().text) < 5


def test_segment_keeps_to_a_border_and_describes_the_whole_image(workspace):
    run(workspace, "ocrd-dummy", "-I", "IMG", "-O", "CROP")
    (path,) = (workspace / "CROP").glob("*.xml")
    tree, (height, width) = etree.parse(path), bent_page().image.shape
    pc_page = tree.find("{*}Page")
    border = etree.SubElement(pc_page, pc_page.tag.replace("}Page", "}Border"))
    points = f"30,25 {width - 5},25 {width - 5},{height - 5} 30,{height - 5}"
    etree.SubElement(border, pc_page.tag.replace("}Page", "}Coords"), points=points)
    tree.write(path)
    run(workspace, "ocrd-arabprep-segment", "-I", "CROP", "-O", "SEG")
    _, baselines = assert_lines_on_ink(workspace, "SEG")
    assert max(np.ptp(baseline[:, 1]) for baseline in baselines) > 10


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("name", ["curl.jpg", "carpet.jpg"])
def test_the_validator_passes_the_coordinates_of_a_reading(samples, name, flat):
    page = arabprep.process(samples / name, arabprep.Options(level="subword"))
    xml = arabprep.to_page_xml(arabprep.recognise(page, arabprep.load_engine()), name, flat=flat)
    assert xml.count(b"<Word ") > 30
    assert faults(xml) == []


@pytest.mark.parametrize(
    "pattern", ["layout/dhahabi-columns.*g", "manuscripts/bnf*.jpg", "print/adab-fold.*g"]
)
def test_and_those_of_real_pages(shared, pattern):
    page = arabprep.process(
        min((shared / "corpus").glob(pattern)), arabprep.Options(level="subword")
    )
    assert faults(arabprep.to_page_xml(page, "page")) == []


@pytest.mark.parametrize(("turns", "exif"), [(1, 1), (2, 1), (3, 1), (1, 6), (2, 3)])
def test_the_next_processor_gets_upright_lines(workspace, turns, exif):
    from ocrd import Resolver
    from ocrd_modelfactory import page_from_file

    (tags := Image.Exif())[0x0112] = exif
    stored = Image.fromarray(np.rot90(bent_page().image, turns))
    stored.save(workspace / "IMG/p1.png", dpi=(300, 300), exif=tags)
    run(workspace, "ocrd-arabprep-segment", "-I", "IMG", "-O", "SEG")
    space = Resolver().workspace_from_url(str(workspace / "mets.xml"))
    pc_page = page_from_file(str(next((workspace / "SEG").glob("*.xml")))).get_Page()
    whole, lines = space.image_from_page(pc_page, "P1")[:2], []
    for region in pc_page.get_AllRegions(classes=["Text"]):
        block = space.image_from_segment(region, *whole, fill="white")
        lines += [
            space.image_from_segment(each, *block, fill="white")[0] for each in region.TextLine
        ]
    line_classes = classify_strips(strips_of([np.array(each.convert("L")) for each in lines]))
    assert len(lines) == 7
    assert all(each.width > 3 * each.height for each in lines)
    assert line_classes.turned.sum() < -10
