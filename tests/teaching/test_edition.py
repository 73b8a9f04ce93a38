"""Lines are found in an edition that holds much else, and a hand is learnt from them."""

import re
from dataclasses import replace

import cv2
import numpy as np
import pytest
from hosts import arabprep_command, cer, encoded, kufi_page, run
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from arabprep import InputError
from arabprep.formats.text import editions
from arabprep.teaching import edition
from arabprep.teaching.collation import collate, without_variants
from arabprep.teaching.edition import Edition
from arabprep.teaching.support import supported
from arabprep.teaching.transcribed import transcribed_examples
from synth import text

WORDS = " ".join(text.ARABIC).split()
ROWS = [" ".join(WORDS[n : n + 8]) for n in range(0, 64, 8)]


def filler(seed, words=3000):
    rng = np.random.default_rng(seed)
    letters = list("ابتثجحخدذرزسشصضطعفقكلمنهوي")
    return " ".join("".join(rng.choice(letters, n)) for n in rng.integers(2, 7, words))


def misread(row, rng):
    return "".join("ن" if each != " " and rng.random() < 0.15 else each for each in row)


@given(st.integers(0, 1000))
def test_misread_lines_get_their_own_words_in_any_order(seed):
    rng = np.random.default_rng(seed)
    rows = [*ROWS[4:], *ROWS[:4]]
    whole = Edition(f"{filler(0, 300)} {' '.join(ROWS)} {filler(1, 300)}")
    (matches,) = collate(whole, [[misread(row, rng) for row in rows]])
    assert sum(map(bool, matches)) >= 7
    assert all(cer(match.text, row) < 15 for match, row in zip(matches, rows, strict=True) if match)


def test_a_passage_is_found_across_the_blocks_of_a_long_text(monkeypatch):
    monkeypatch.setattr(edition, "BLOCK", 97)
    (matches,) = collate(Edition(f"{filler(0, 200)} {' '.join(ROWS)}"), [ROWS])
    assert [each.text for each in matches] == ROWS


@pytest.mark.parametrize("other", ["", "English only", filler(0)], ids=["empty", "latin", "other"])
def test_another_text_matches_nothing(other):
    assert collate(Edition(other), [ROWS, [], [""]]) == [[None] * 8, [], [None]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1256"])
def test_markdown_and_an_editors_marks_are_not_taught(tmp_path, encoding):
    rows = [row.replace("ا", "َا").replace(" ", "؛ ", 1) for row in ROWS]
    marked = " PageV01P012\r\n~~".join(row.replace(" ", " ms03 ", 1) for row in rows)
    (tmp_path / "a").write_bytes(f"######OpenITI#\n#META# كتاب\n### | {marked}".encode(encoding))
    (matches,) = collate(Edition.read([tmp_path / "a"]), [ROWS])
    assert [each.text for each in matches] == ROWS


def offered(folder, content, readings=ROWS):
    (folder / "a").write_text(content, "utf-8")
    return [each and each.text for each in collate(Edition.read([folder / "a"]), [readings])[0]]


DEBRIS = [
    *":،.؛-",
    *(" [ص: ٢٣] ", "(١) ", " (¬٢) ", " [١٢/ب] ", " /٣٤ظ/ ", " [البقرة: 25] ", "١٢ ", " ـ ", " * "),
    *(" Milestone300 ", " $BIO_MAN$ ", " @QB@ ", " YD123 ", "&nbsp;", " [رحمه الله] ", " ﷺ "),
]
BARE = [" ".join(re.findall("[ء-ي]+", row)) for row in ROWS]


@given(st.lists(st.tuples(st.integers(0, 62), st.sampled_from(DEBRIS)), max_size=6))
def test_an_editors_debris_is_not_offered_and_fuses_no_words(tmp_path_factory, debris):
    between = {place - place % 9: each for place, each in debris}
    words = " ".join(BARE).split()
    content = "".join(word + between.get(n, " ") for n, word in enumerate(words))
    assert offered(tmp_path_factory.mktemp("a"), content, BARE) == BARE


def test_a_stop_parts_two_lines(tmp_path):
    assert offered(tmp_path, "،".join(BARE), BARE) == BARE


@pytest.mark.parametrize(
    "frame",
    [
        "<!DOCTYPE html><html><head><title>كتاب</title><style>p</style></head><body>{}</body>",
        '<?xml version="1.0"?><TEI><teiHeader>كتاب</teiHeader><head>{}</head></TEI>',
        "{}",
    ],
    ids=["html", "tei", "fragment"],
)
def test_tags_are_not_offered(tmp_path, frame):
    rows = [f'<b>{r[0]}</b><span class="c5" title="باب">{r[1:]}</span><!-- هنا -->' for r in BARE]
    content = "<br/>".join(row.replace(" ا", "&nbsp;&#1575;") for row in rows)
    assert offered(tmp_path, frame.replace("{}", content), BARE) == BARE


@pytest.mark.parametrize(
    ("edited", "read", "wanted"),
    [
        (
            "قال: خرج(١) الوراق، من بيته.",
            "قال: حرج(٧) الوراق، من بيته.",
            "قال: خرج(١) الوراق، من بيته.",
        ),
        ("قال، خرج الوراق، من بيته", "قال خرج الوراق، من بيته", "قال خرج الوراق، من بيته"),
        ("خرج سنة 320 [ص: 4] من بيته", "خرج سنة ٣٢٠ من بيته", "خرج سنة ٣٢٠ من بيته"),
        ("١٢ خرج الوراق [النور: ٣]", "١٢ خرج الوراق [النور: ٣]", "١٢ خرج الوراق [النور: ٣]"),
        ("و[قال] خرج ال[ور]اق(من)بيته", "وقال خرج الوراق من بيته", "وقال خرج الوراق من بيته"),
        ("خرج الوراق مسرعا من بيته", "خرج الوراق من بيته", "خرج الوراق من بيته"),
        ("خرج Ibn Sina من بيته ms1", "خرج Ibn Slna من بيته", "خرج Ibn Sina من بيته"),
    ],
)
def test_what_the_page_shows_stays(edited, read, wanted):
    assert supported(edited, read) == wanted


@pytest.mark.parametrize("between", ["", filler(3, 40)], ids=["adjoining", "apart"])
def test_a_passage_that_the_text_holds_a_hundred_times_is_found(between):
    rng, whole = np.random.default_rng(0), Edition(f"{' '.join(BARE)} {between} " * 100)
    (matches,) = collate(whole, [[misread(row, rng) for row in BARE]])
    assert [each and each.text for each in matches] == BARE


def test_a_text_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "a").open("wb") as file:
        file.truncate(editions.LARGEST + 1)
    with pytest.raises(InputError, match="more than 50 MB"):
        Edition.read([tmp_path / "a"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, drawn = tmp_path_factory.mktemp("edition"), kufi_page(0, 13)
    (folder / "page.png").write_bytes(encoded(drawn.image))
    (folder / "own.txt").write_text(
        f"{filler(0)} {' '.join(drawn.text.split())} {filler(1)}", "utf-8"
    )
    (folder / "other.txt").write_text(filler(2), "utf-8")
    return folder


def test_align_writes_lines_that_are_no_persons(folder):
    texts = "--text", folder / "other.txt", "--text", folder / "own.txt"
    done = arabprep_command("align", folder / "page.png", *texts, "-o", folder / "out")
    lines = etree.parse(folder / "out/page.xml").findall(".//{*}TextLine/{*}TextEquiv")
    assert done.stdout.startswith(f"{len(lines)} of 13 lines matched") and len(lines) > 10
    assert all("matched" in each.get("comments") for each in lines)
    assert all(each[0].text.split()[1] in kufi_page(0, 13).text for each in lines)
    assert not transcribed_examples(folder / "out/page.xml").examples
    assert len(transcribed_examples(folder / "out/page.xml", all_lines=True).examples) == len(lines)


def test_learn_needs_the_pages_own_text(folder):
    given = "learn", folder / "page.png", "-o", (model := folder / "hand.onnx"), "--text"
    done = arabprep_command(*given, folder / "other.txt", status=1)
    assert "not that of these pages" in done.stderr and not model.exists()


def hard_hand(seed):
    """Kufi written with a far broader pen than the shipped reader has seen."""
    drawn = kufi_page(seed, 13)
    return replace(drawn, image=cv2.erode(drawn.image, np.ones((2, 6))))


def test_a_model_learnt_from_an_edition_reads_another_page_in_that_hand_better(tmp_path):
    drawn, other = (hard_hand(seed) for seed in (0, 1))
    for name, page in ("taught", drawn), ("other", other):
        (tmp_path / f"{name}.png").write_bytes(encoded(page.image))
    own = f"{filler(0)} {' '.join(drawn.text.split())} {filler(1)}"
    (tmp_path / "edition.txt").write_text(own, "utf-8")
    model = tmp_path / "hand.onnx"
    done = run("learn", tmp_path / "taught.png", "--text", tmp_path / "edition.txt", "-o", model)
    assert "lines matched" in done.stderr
    # Without a language model, the gain cannot come of the words that the pages share.
    read = "ocr", tmp_path / "other.png", "--engine", "builtin", "--no-language-model"
    before, after = (cer(run(*read, *more).stdout, other.text) for more in ((), ("-m", model)))
    assert before > 3
    assert after < 0.7 * before


def test_a_word_that_the_page_plainly_lacks_is_not_taught():
    printed, read = "خرج الوراق من مدرسة قبل طلوع الشمس", "حرج الوراف من بيته قبل طلوع الشمش"
    assert without_variants(printed, read) == "خرج الوراق من بيته قبل طلوع الشمس"
