"""`ocr FILE.xml`: the user's own lines are read, and only text and metadata change."""

import json
import re
import shutil

import numpy as np
import pytest
from hosts import assert_valid, bent_page, cer, run
from lxml import etree
from PIL import Image

import arabprep
from arabprep.formats.documents.layout_file import given_lines, read_layout, scale_to
from arabprep.formats.documents.transcripts import read_transcript
from arabprep.segmented import OFF_THE_PAGE, read_given_lines
from synth.render import render_page

PAGE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/"
TYPED = "نص <مراجع> & صحيح"
FLAT = render_page(4, seed=3, font="Noto Naskh Arabic", size=34, width=700, margin=60)


def corners(box):
    left, top, right, bottom = np.rint(np.add(box, (-3, -4, 3, 4))).astype(int)
    return f"{left},{top} {right},{top} {right},{bottom} {left},{bottom}"


def page_xml(lines, year="2019-07-15", metadata="", size=FLAT.image.shape[::-1]):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<!-- kept --><PcGts xmlns="{PAGE}{year}"><Metadata><Creator>a library</Creator>
<Created>2020-01-01T00:00:00</Created><LastChange>2020-01-01T00:00:00</LastChange>{metadata}
</Metadata><Page imageFilename="C:\\scans\\a.png" imageWidth="{size[0]}" imageHeight="{size[1]}">
<TextRegion id="mine" custom="odd {{a:b;}}"><Coords points="0,0 699,0 699,370 0,370"/>
{"".join(lines)}<TextEquiv><Unicode>old</Unicode></TextEquiv></TextRegion></Page></PcGts>"""


def page_line(n, inner="", box=None):
    outline = f'<Coords points="{corners(box or FLAT.lines[n].box)}"/>'
    return f'<TextLine id="x{n}">{outline}{inner}<TextStyle bold="true"/></TextLine>\n'


def alto_xml(lines):
    """In tenths of a millimetre, at half the image's pixels."""
    height, width = np.divide(FLAT.image.shape, 2)
    return f"""<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Description>
<MeasurementUnit>mm10</MeasurementUnit></Description><Layout>
<Page ID="p" PHYSICAL_IMG_NR="7" WIDTH="{width}" HEIGHT="{height}"><PrintSpace><TextBlock ID="b">
{"".join(lines)}</TextBlock></PrintSpace></Page></Layout></alto>"""


def alto_box(box):
    left, top, right, bottom = np.add(box, (-3, -4, 3, 4)) / 2
    return f'HPOS="{left}" VPOS="{top}" WIDTH="{right - left}" HEIGHT="{bottom - top}"'


def all_but_text(path):
    """Each node with its attributes and spacing."""
    tree = etree.parse(path)
    etree.strip_elements(tree, "{*}TextEquiv", "{*}MetadataItem", "{*}Processing", with_tail=False)
    for each in tree.iter("{*}LastChange"):
        each.text = ""
    etree.strip_attributes(tree, "CONTENT", "WC")
    return etree.tostring(tree, method="c14n")


def texts(path):
    return [line.text for line in given_lines(read_layout(path))]


def read(folder, xml, image=FLAT.image):
    (path := folder / "a.xml").write_text(xml, "utf-8")
    root, scan = read_layout(path), arabprep.formats.images.loading.as_scan(image)
    matrix = np.diag([*scale_to(root, image.shape[::-1], path), 1])
    engine = arabprep.load_engine("builtin")
    page = read_given_lines(root, scan, matrix, engine, arabprep.Options())
    return page, [line.text for line in given_lines(root)]


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """A folder with a PAGE file, an ALTO file and a METS file, read into out/."""
    (folder := tmp_path_factory.mktemp("xml") / "in").mkdir()
    for name in "ab":
        Image.fromarray(FLAT.image).save(folder / f"{name}.png")
    words = [
        f'<Word id="w{n}"><Coords points="{corners(word.box)}"/></Word>'
        for n, word in enumerate(FLAT.lines[1].words)
    ]
    typed = f'<TextEquiv index="0"><Unicode><![CDATA[{TYPED}]]></Unicode></TextEquiv>'
    old = "<TextEquiv><PlainText>old</PlainText><Unicode>old</Unicode></TextEquiv>"
    lines = [page_line(0), page_line(1, "".join(words)), page_line(2, typed), page_line(3, old)]
    (folder / "a.xml").write_text(page_xml(lines), "utf-8")
    strings = [
        '<String CONTENT="old"/>',
        "<SP/>".join(f'<String CONTENT="" {alto_box(w.box)}/>' for w in FLAT.lines[1].words),
        '<String CONTENT="صحيح" CS="true"/>',
        '<String CONTENT=""/>',
    ]
    lines = [
        f'<TextLine ID="x{n}" {alto_box(line.box)}>{inner}</TextLine>'
        for n, (line, inner) in enumerate(zip(FLAT.lines, strings, strict=True))
    ]
    (folder / "b.xml").write_text(alto_xml(lines), "utf-8")
    (folder / "mets.xml").write_text("<mets/>")
    done = run("ocr", folder, "--include", "*.xml", "-o", folder.parent / "out", "-j", 1)
    return folder, folder.parent / "out", done


@pytest.mark.parametrize(("name", "kept"), [("a.xml", TYPED), ("b.xml", "صحيح")])
def test_only_unchecked_text_and_metadata_change(batch, name, kept):
    folder, out, done = batch
    assert sorted(each.name for each in out.glob("*.xml")) == ["a.xml", "b.xml"]
    assert all_but_text(out / name) == all_but_text(folder / name)
    found = texts(out / name)
    assert found[2] == kept
    assert done.stderr.count("marked as checked is kept") == 1
    for n in (0, 1, 3):
        assert cer(found[n], FLAT.lines[n].text) < 12
    assert "old" not in (out / name).read_text("utf-8").replace("bold", "")


def test_the_files_own_words_get_their_text(batch):
    truth = [word.text for word in FLAT.lines[1].words]
    page, alto = (etree.parse(batch[1] / name) for name in ("a.xml", "b.xml"))
    in_page = [each.text for each in page.iterfind(".//{*}Word//{*}Unicode")]
    in_alto = [each.get("CONTENT") for each in alto.iterfind(".//{*}TextLine[2]/{*}String")]
    for found in in_page, in_alto:
        assert np.mean([a == b for a, b in zip(found, truth, strict=True)]) > 0.7
    region = page.findtext(".//{*}TextRegion/{*}TextEquiv/{*}Unicode")
    assert region.splitlines() == texts(batch[1] / "a.xml")


def test_they_stay_valid(batch, shared):
    assert_valid(etree.parse(batch[1] / "a.xml"), shared / "schemas/pagecontent.xsd")
    assert_valid(etree.parse(batch[1] / "b.xml"), shared / "schemas/alto-4-4.xsd")


@pytest.mark.parametrize("name", ["a.xml", "b.xml"])
def test_our_new_text_is_no_truth_to_learn_from(batch, name, tmp_path):
    from arabprep.teaching.transcribed import transcribed_examples

    for each in batch[1] / name, (batch[0] / name).with_suffix(".png"):
        shutil.copy(each, tmp_path)
    found = transcribed_examples(tmp_path / name)
    assert (len(found.examples), found.unchecked) == (1, 3)


def test_a_folder_is_read_by_its_images_and_other_formats_can_be_had(batch, tmp_path):
    run("dewarp", batch[0], "-o", tmp_path, "-j", 1)
    rows = (tmp_path / "arabprep-run.jsonl").read_text().splitlines()
    assert [json.loads(row)["input"][-5:] for row in rows] == ["a.png", "b.png"]
    done = run("ocr", batch[0] / "a.xml", "--format", "txt", "--engine", "builtin")
    assert done.stdout.splitlines()[2] == TYPED


def test_a_new_image_is_read_again_on_resuming(batch):
    folder, out, _ = batch
    Image.fromarray(FLAT.image | 1).save(folder / "b.png")
    done = run("ocr", folder, "--include", "*.xml", "-o", out, "--resume", "-j", 1)
    assert "1 done, 1 skipped" in done.stderr


def test_the_input_is_never_overwritten(batch):
    assert "would overwrite" in run("ocr", batch[0] / "a.xml", "-o", batch[0], status=2).stderr


def test_bad_files_are_named_with_their_cause(tmp_path):
    files = {
        "torn": ("<PcGts><Page>", "not well-formed"),
        "mets": ("<mets/>", "neither PAGE nor ALTO"),
        "book": ("<alto><Page/><Page/></alto>", "describes 2 pages"),
        "alone": (page_xml([]).replace("a.png", "gone.png"), "is missing"),
        "wide": (page_xml([], size=(900, 100)), "another shape"),
    }
    Image.fromarray(FLAT.image).save(tmp_path / "a.png")
    for name, (xml, _) in files.items():
        (tmp_path / f"{name}.xml").write_text(xml)
    done = run("ocr", *tmp_path.glob("*.xml"), "-o", tmp_path / "out", "-j", 1, status=1)
    for name, (_, cause) in files.items():
        assert re.search(f"{name}.xml.*{cause}", done.stderr)
    done = run("segment", tmp_path / "wide.xml", "-o", tmp_path / "out", status=1)
    assert "only `ocr` reads" in done.stderr


def test_lines_are_read_as_they_are_drawn(tmp_path):
    """Half a line, a bare baseline drawn from the right, and bare paper."""
    words = FLAT.lines[0].words[:3]
    half = words[-1].box[0], FLAT.lines[0].box[1], *FLAT.lines[0].box[2:]
    points = " ".join(f"{x:.0f},{y:.0f}" for x, y in FLAT.lines[1].baseline[::-1])
    bare = f'<TextLine id="b"><Baseline points="{points}"/></TextLine>'
    blank = page_line(2, "<TextEquiv><Unicode>old</Unicode></TextEquiv>", (100, 10, 400, 30))
    page, found = read(tmp_path, page_xml([page_line(0, box=half), bare, blank]))
    assert cer(found[0], " ".join(word.text for word in words)) < 15
    assert cer(found[1], FLAT.lines[1].text) < 10
    assert found[2] == "old"
    assert page.warnings == ("lines with no outline or no ink are left as they were: 1",)


def test_a_finished_page_of_transkribus_is_kept_and_its_old_schema_too(tmp_path):
    lines = [page_line(0, "<TextEquiv><Unicode>صحيح</Unicode></TextEquiv>"), page_line(1)]
    xml = page_xml(lines, "2013-07-15", '<TranskribusMetadata status="GT"/>')
    (tmp_path / "page").mkdir()
    (tmp_path / "page/a.xml").write_text(xml, "utf-8")
    Image.fromarray(FLAT.image).save(tmp_path / "a.png")
    root = etree.fromstring(run("ocr", tmp_path / "page/a.xml").stdout_bytes)
    first, second = (line.text for line in given_lines(root))
    assert first == "صحيح"
    assert cer(second, FLAT.lines[1].text) < 12
    kinds = [etree.QName(each).localname for each in root[0]]
    assert kinds == ["Creator", "Created", "LastChange", "Comments", "TranskribusMetadata"]


def test_a_curled_page_reads_as_well_from_its_xml(tmp_path):
    page = arabprep.process(bent_page().image)
    _, found = read(tmp_path, arabprep.to_alto(page, "a.png").decode(), bent_page().image)
    alone = arabprep.recognise(page, arabprep.load_engine("builtin"))
    assert found == alone.text.splitlines()


def test_a_line_that_the_flat_page_would_lose_is_read_all_the_same(tmp_path, monkeypatch):
    def cropping(scan, options):
        return arabprep.process(scan.pixels[:200] if options.dewarp else scan, options)

    def process(scan, options):
        page = cropping(scan, options)
        warp = arabprep.Warp(page.warp._meshes, FLAT.image.shape[::-1])
        return arabprep.Page(**vars(page) | {"warp": warp})

    monkeypatch.setattr("arabprep.segmented.process", process)
    page, found = read(tmp_path, page_xml([page_line(n) for n in range(4)]))
    assert OFF_THE_PAGE in page.steps
    assert cer(" ".join(found), FLAT.text) < 8


def test_a_real_export_reads_as_well_as_its_image(shared):
    path = shared / "corpus/lithographs/Kitab_Huliyya_000051.xml"
    done = run("ocr", path, "--engine", "builtin", "-l", "fas")
    truth = path.with_suffix(".gt.txt").read_text("utf-8")
    assert 2 < cer(read_transcript(done.stdout, path), truth) < 12
