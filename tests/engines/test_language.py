"""The language of a page: chosen, doubted, and named in the documents."""

from functools import cache

import pytest
from hosts import assert_valid, cer, run
from lxml import etree
from PIL import Image

import arabprep
from arabprep.lines.language import rank_languages
from arabprep.reader.network import Network
from synth.render import render_page

TEXTS = {
    "ara": ["خرج الطالب من المدرسة في الصباح الباكر", "ثم ذهب إلى المكتبة ليقرأ كتابا عن التاريخ"],
    "fas": ["پدرم چند روز پیش به شهر بزرگ رفته بود", "و برای بچه ها یک کتاب تازه خریده است"],
    "urd": ["ہم کل صبح اپنے گھر سے بازار گئے تھے", "وہاں بہت سے لوگ چیزیں خرید رہے ہیں"],
    "ckb": ["ئەمڕۆ لەگەڵ هاوڕێکانم چووین بۆ بازاڕ", "زۆر شتی جوانمان لەوێ بینی و گەڕاینەوە"],
    "pus": ["زه نن سهار له خپل ورور سره ښار ته لاړم", "هلته مې ډېر خلک ولیدل چې کار یې کاوه"],
    "uig": ["بۈگۈن ھاۋا ناھايىتى ياخشى بولغانلىقى ئۈچۈن", "بىز دوستلىرىمىز بىلەن باغچىغا باردۇق"],
}


@cache
def image_in(lang):
    return render_page(TEXTS[lang] * 2, font="Noto Naskh Arabic", size=34, width=800).image


@cache
def page_in(lang):
    return arabprep.process(image_in(lang))


def read(lang, engine, given):
    settings = arabprep.EngineSettings(lang=given)
    return arabprep.recognise(page_in(lang), arabprep.load_engine(engine, settings))


@pytest.mark.parametrize("lang", TEXTS)
def test_each_language_is_told(lang):
    assert next(iter(rank_languages(page_in(lang)))) == lang


def test_the_lines_that_tell_the_language_do_not_go_through_the_network_again(monkeypatch):
    engine, page, seen, run = arabprep.load_engine("builtin"), page_in("ara"), [], Network._run
    monkeypatch.setattr(Network, "_run", lambda own, line: seen.append(line) or run(own, line))
    arabprep.recognise(page, engine)
    assert len(seen) == len(page.lines)


@pytest.mark.parametrize("engine", ["builtin", "tesseract"])
def test_auto_reads_as_the_named_language_does(engine):
    page = read("fas", engine, "auto+eng")
    assert (page.language, page.read_by, page.warnings) == ("fas", engine, ())
    assert page.text == read("fas", engine, "fas+eng").text
    assert cer(page.text, " ".join(TEXTS["fas"] * 2)) < 8


def test_auto_keeps_to_the_languages_that_tesseract_has(monkeypatch):
    from arabprep_tesseract import engine

    def only_arabic(names, arguments, real=engine.require_languages):
        if names != ["ara"]:
            raise arabprep.MissingDependencyError("not installed")
        return real(names, arguments)

    monkeypatch.setattr(engine, "require_languages", only_arabic)
    page = read("fas", "tesseract", "auto")
    assert page.language == "ara"
    assert "look like Persian" in page.warnings[0]


def test_another_language_is_pointed_out_once(tmp_path):
    for name, lang in ("a", "ara"), ("b", "fas"), ("c", "fas"):
        Image.fromarray(image_in(lang)).save(tmp_path / f"{name}.png")
    done = run("ocr", tmp_path, "--engine", "builtin", "-j", 1)
    assert done.stderr.count("look like") == 1
    assert "-l fas or -l auto" in done.stderr and "b.png" in done.stderr
    assert read("fas", "builtin", "ara+fas").language == "ara"  # the reader takes the first
    assert read("fas", "tesseract", "ara+fas").language == "fas"
    assert not any("look like" in each for each in read("fas", "builtin", "ota").warnings)


def test_the_engine_alone_needs_a_language_but_eval_finds_it(tmp_path):
    Image.fromarray(image_in("fas")).save(path := tmp_path / "a.png")
    assert "Name a language" in run("ocr", path, "--raw", "-l", "auto", status=2).stderr
    path.with_suffix(".gt.txt").write_text("\n".join(TEXTS["fas"] * 2), "utf-8")
    for lang in "auto", "fas":
        run("eval", path, "-l", lang, "--csv", tmp_path / f"{lang}.csv", "-j", 1)
    assert (tmp_path / "auto.csv").read_bytes() == (tmp_path / "fas.csv").read_bytes()


@pytest.fixture(scope="module")
def documents(tmp_path_factory):
    """Those of the second page of a TIFF."""
    folder = tmp_path_factory.mktemp("documents")
    first, second = (Image.fromarray(image_in(lang)) for lang in ("ara", "fas"))
    first.save(folder / "b.tif", save_all=True, append_images=[second])
    formats = [part for name in ("page", "alto", "hocr") for part in ("--format", name)]
    flags = "--pages", 2, "--engine", "builtin", "-l", "auto", "-j", 1
    run("ocr", folder / "b.tif", "-o", folder, *formats, *flags)
    return [etree.parse(folder / f"b-0002.{end}") for end in ("page.xml", "alto.xml", "hocr")]


def test_documents_name_the_language_the_engine_and_the_page(documents):
    page, alto, hocr = documents
    assert page.find("{*}Page").get("primaryLanguage") == "Persian"
    assert page.find(".//{*}Label[@type='engine']").get("value") == "builtin"
    alto_page = alto.find(".//{*}Page")
    assert (alto_page.get("LANG"), alto_page.get("PHYSICAL_IMG_NR")) == ("fa", "2")
    assert 0.6 < float(alto_page.get("PC")) < 1
    assert "engine=builtin" in alto.findtext(".//{*}processingStepSettings")
    assert hocr.find(".//{*}div").get("lang") == "fa"
    assert hocr.find(".//{*}div").get("title").endswith("ppageno 1")
    assert hocr.find(".//{*}meta[@name='arabprep-engine']").get("content") == "builtin"


def test_and_stay_valid(documents, shared):
    assert_valid(documents[0], shared / "schemas/pagecontent.xsd")
    assert_valid(documents[1], shared / "schemas/alto-4-4.xsd")
