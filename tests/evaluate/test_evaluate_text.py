"""Profiles, edit counts and ground-truth files."""

import codecs
import unicodedata

import jiwer
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arabprep.batch.inputs import InputPage
from arabprep.evaluate.collection import pair_with_truth
from arabprep.evaluate.compare import confusions, count_errors, line_diff
from arabprep.evaluate.profiles import normalise
from arabprep.evaluate.truth import find_truth
from synth.text import ARABIC, ENGLISH

TEXT = "\n".join(ARABIC[:4]) + "\n"
SCORED = " ".join(ARABIC[:4])
sentences = st.lists(st.text("ابتثني", min_size=1, max_size=4), min_size=1).map(" ".join)


def truth_of(folder, data, name="a.gt.txt", encoding=None):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return find_truth([folder / "a"], "strict", encoding)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("كَتَبَ", "كتب"),
        ("كتـــاب", "كتاب"),
        ("أحمد إلى آخر", "احمد الي اخر"),
        ("کتابی", "كتابي"),
        ("١٢٣ ۴۵", "123 45"),
        ("می\u200cروم", "میروم"),
    ],
)
def test_only_the_lenient_profile_folds_spelling(one, other):
    assert normalise(one, "lenient") == normalise(other, "lenient")
    assert normalise(one, "strict") != normalise(other, "strict")


@pytest.mark.parametrize("profile", ["lenient", "strict"])
def test_no_profile_sees_how_text_is_stored_and_both_see_dots(profile):
    stored = [
        ("\u200fكتب\u200e \u202bسنة\u202c", "كتب سنة"),
        (unicodedata.normalize("NFD", "سأل مؤمن"), "سأل مؤمن"),
        ("ﻛﺘﺐ ﻻ", "كتب لا"),
        ("\ufedb\ufe76\ufe98\ufe90", "كَتب"),
        ("كتب\r\n\r\n  سنة\u00a0\x1a", "كتب سنة"),
    ]
    for one, other in stored:
        assert normalise(one, profile) == normalise(other, profile)
    assert len({normalise(word, profile) for word in ("بنت", "نبت", "بيت", "ثبت")}) == 4


@given(sentences, sentences)
def test_edit_counts_agree_with_jiwer(truth, found):
    ours = count_errors(truth, found)
    letters, words = jiwer.process_characters(truth, found), jiwer.process_words(truth, found)
    assert ours.character_edits == letters.substitutions + letters.deletions + letters.insertions
    assert ours.word_edits == words.substitutions + words.deletions + words.insertions
    assert (ours.cer, ours.wer) == pytest.approx((100 * letters.cer, 100 * words.wer))


@given(sentences, sentences)
def test_a_diff_holds_both_texts_whole(truth, found):
    rows = [" ".join(found.split()[start : start + 2]) for start in range(0, len(found.split()), 2)]
    lines = line_diff(truth, rows)
    assert [" ".join(read for _, read in runs).split() for runs in lines] == [
        row.split() for row in rows
    ]
    wanted, read = zip(*(run for runs in lines for run in runs), strict=True)
    assert (" ".join(wanted).split(), " ".join(read).split()) == (truth.split(), found.split())


def test_confusions_count_short_errors_and_not_lost_words():
    found = confusions("بيت كبير جدا وواسع ثم باب", "نيت كنير جدا ثم با")
    assert found == {("ب", "ن"): 2, ("ب", ""): 1}


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1256")),
        *(TEXT.encode(name) for name in ("utf-16-le", "utf-16-be")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n\r\n").encode(),
    ],
    ids=range(9),
)
def test_truth_is_read_as_people_save_it(tmp_path, data):
    assert truth_of(tmp_path, data).text == SCORED


def test_a_guessed_code_page_is_stated(tmp_path):
    assert "Windows-1256" in truth_of(tmp_path, TEXT.encode("cp1256")).note
    assert truth_of(tmp_path, TEXT).note == ""


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(SCORED, "iso-8859-6"), (SCORED, "cp720"), (f"{ENGLISH[0]} Señor Ångström", "cp1252")],
    ids=["iso", "dos", "latin"],
)
def test_another_code_page_is_refused_until_it_is_named(tmp_path, text, encoding):
    assert "--truth-encoding" in str(truth_of(tmp_path, text.encode(encoding)).error)
    assert truth_of(tmp_path, text.encode(encoding), encoding=encoding).text == text


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.gt.txt", TEXT.encode()[:-2], "not valid utf-8"),
        ("a.txt", b"PK\x03\x04\x14\x00\x06\x00word/document.xml", "a Word document"),
        ("a.xml", b"<alto><Layout>", "not well-formed"),
        ("a.xml", b'<?xml version="1.0" encoding="x-9"?><a>\xc7\xe1</a>', "unknown encoding"),
    ],
    ids=["cut", "zip", "xml", "declared"],
)
def test_damaged_truth_is_named_with_its_cause(tmp_path, name, data, cause):
    error = str(truth_of(tmp_path, data, name).error)
    assert name in error and cause in error


def equiv(text, index=0):
    return f'<TextEquiv index="{index}"><Unicode>{text}</Unicode></TextEquiv>'


PAGE = f"""<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15"><Page>
<ReadingOrder><OrderedGroup>
  <RegionRefIndexed index="10" regionRef="c"/><RegionRefIndexed index="2" regionRef="table"/>
  <RegionRefIndexed index="0" regionRef="a"/>
</OrderedGroup></ReadingOrder>
<TextRegion id="unlisted">{equiv("ستة")}</TextRegion>
<TextRegion id="c"><TextLine><Word>{equiv("أربعة")}</Word><Word>{equiv("خمسة")}</Word></TextLine>
</TextRegion>
<TableRegion id="table"><TextRegion id="cell">{equiv("ثلاثة")}</TextRegion></TableRegion>
<TextRegion id="a"><TextLine><Word>{equiv("خطأ")}</Word>{equiv("خطأ", 2)}{equiv("واحد اثنان", 1)}
</TextLine>{equiv("خطأ")}</TextRegion>
</Page></PcGts>"""
ALTO = """<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">
<ReadingOrder><OrderedGroup><ElementRef REF="a"/><ElementRef REF="b"/></OrderedGroup></ReadingOrder>
<Layout><Page><PrintSpace>
<TextBlock ID="b"><TextLine><String CONTENT="أربعة خمسة ستة"/></TextLine></TextBlock>
<TextBlock ID="a"><TextLine><String CONTENT="واحد"/><SP/><String CONTENT="اثنان"/></TextLine>
<TextLine><String CONTENT="ثلاثة"/></TextLine></TextBlock>
</PrintSpace></Page></Layout></alto>"""


@pytest.mark.parametrize("xml", [PAGE, ALTO], ids=["page", "alto"])
@pytest.mark.parametrize(
    ("name", "encoding"),
    [("a.xml", "utf-8"), ("page/a.xml", "utf-16"), ("a.XML", "utf-8-sig"), ("a.xml", "cp1256")],
)
def test_xml_is_read_once_in_reading_order(tmp_path, xml, name, encoding):
    data = (xml.replace("UTF-8", "windows-1256") if encoding == "cp1256" else xml).encode(encoding)
    assert truth_of(tmp_path, data, name).text == "واحد اثنان ثلاثة أربعة خمسة ستة"


def test_xml_does_not_pull_in_other_files(tmp_path):
    (tmp_path / "other").write_text("private")
    entity = f'<!DOCTYPE PcGts [<!ENTITY e SYSTEM "{(tmp_path / "other").as_uri()}">]>'
    xml = f"{entity}<PcGts><TextRegion>{equiv('نص &e;')}</TextRegion></PcGts>"
    assert truth_of(tmp_path, xml, "a.xml").text == "نص"


def test_files_without_text_are_passed_over_and_gt_txt_comes_first(tmp_path):
    assert "a.xml holds no transcription" in truth_of(tmp_path, "<mets/>", "a.xml").note
    assert truth_of(tmp_path, "ثان", "a.txt").text == "ثان"
    assert truth_of(tmp_path, "\r\n").text == "ثان"
    assert truth_of(tmp_path, "أول").text == "أول"


def test_a_truth_folder_is_mirrored_or_flat_but_never_ambiguous(tmp_path):
    (tmp_path / "one").mkdir()
    for name, text in {"one/p": "mirrored", "p": "whose", "q": "flat", "book-0002": "leaf"}.items():
        (tmp_path / f"{name}.gt.txt").write_text(text)
    pages = [InputPage(tmp_path / f"in/{name}.png", name) for name in ("one/p", "two/p", "two/q")]
    pages.append(InputPage(tmp_path / "in/book.pdf", "book-0002", 1))
    cases = pair_with_truth(pages, tmp_path, "strict", None)
    assert [truth.text for _, truth in cases] == ["mirrored", "", "flat", "leaf"]
