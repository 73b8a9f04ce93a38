"""What the tests of the three hosts share."""

import io
import json
import os
import subprocess
import sysconfig
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pypdfium2
from click.testing import CliRunner
from lxml import etree
from PIL import Image, ImageDraw
from rapidfuzz.distance import Levenshtein

from arabprep.cli import main
from arabprep.evaluate.profiles import normalise
from synth.fonts import load_font
from synth.render import render_page
from synth.warps import warp


def command(name):
    """A program of the environment that runs the tests, whether or not that is on the PATH."""
    return str(Path(sysconfig.get_path("scripts"), name))


def cer(found, truth):
    found, truth = (" ".join(normalise(text, "lenient").split()) for text in (found, truth))
    return 100 * Levenshtein.distance(found, truth) / len(truth)


@dataclass(frozen=True, eq=False)
class BentPage:
    image: np.ndarray
    text: str
    centres: dict  # of the words that occur once


@cache
def bent_page(seed=1, lines=7, width=800):
    """A small page, curled and skewed."""
    page = render_page(lines, seed=seed, font="Noto Naskh Arabic", size=34, width=width, margin=60)
    warped = warp(page.image, "curl", "skew", seed=seed)
    words = [word for line in page.lines for word in line.words]
    centres = {
        word.text: warped.to_source([np.reshape(word.box, (2, 2)).mean(axis=0)])[0]
        for word in words
        if page.text.split().count(word.text) == 1
    }
    return BentPage(warped.image, page.text, centres)


@cache
def dotted_page():
    """Large and close, as a scan at 400 DPI has it. Tesseract's noise filter drops some rows."""
    return render_page(8, font="Scheherazade", size=100, width=1900, margin=120, leading=1.1)


def assert_on_their_words(boxes, centres, within=10):
    """Most words are read, and each box of left, top, right, bottom is centred on its word."""
    found = [(np.reshape(box, (2, 2)), centres[text]) for text, box in boxes if text in centres]
    misses = [np.hypot(*(corners.mean(axis=0) - centre)) for corners, centre in found]
    assert len(found) > 0.6 * len(centres)
    assert np.quantile(misses, 0.9) < within


def assert_valid(document, schema):
    definition = etree.parse(schema)
    for imported in definition.iterfind("{*}import"):
        imported.set("schemaLocation", "xlink.xsd")  # the copy beside it, not the one on the web
    etree.XMLSchema(definition).assertValid(document)


def in_pdfium(path):
    return "\n".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))


def in_poppler(path):
    return subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True).stdout.decode()


def share_of_ink_under_text(path):
    page = pypdfium2.PdfDocument(path)[0]
    ink = np.array(page.render(scale=2).to_pil().convert("L"))[::-1] < 128
    covered, text = np.zeros_like(ink), page.get_textpage()
    for index in range(text.count_chars()):
        left, bottom, right, top = (round(2 * v) for v in text.get_charbox(index, loose=True))
        covered[bottom:top, left:right] = True
    assert covered.mean() < 0.4  # or covering the ink would prove nothing
    return covered[ink].mean()


def arabprep_command(*arguments, status=0, **settings):
    call = [command("arabprep"), *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True, timeout=600, **settings)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def run(*arguments, status=0):
    """As `arabprep_command`, but in this process."""
    result = CliRunner().invoke(main, [str(argument) for argument in arguments])
    assert result.exit_code == status, result.output
    return result


def first_on_path(folder):
    return {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def encoded(image):
    file = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(file, "PNG")
    return file.getvalue()


def send(client, content, name="a.png", **options):
    return client.post("documents", files={"file": (name, content)}, data=options)


def typeset(rows, font, size):
    """Whole lines, laid out by the Unicode bidirectional algorithm."""
    canvas = Image.new("L", (34 * size, (2 * len(rows) + 3) * size), "white")
    for number, row in enumerate(rows):
        at = (32 * size, (2 * number + 3) * size)
        ImageDraw.Draw(canvas).text(at, row, 0, load_font(font, size), "rs", direction="rtl")
    return np.array(canvas)


def shown(path):
    """The first page as a viewer draws it."""
    return np.array(pypdfium2.PdfDocument(path)[0].render(scale=2).to_pil())


def with_notes(path, word, rotate=0):
    """A PDF of `bent_page`s with all that a book has, and a black note and a link on a word."""
    import pikepdf

    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        width, height = map(float, list(pdf.pages[0].MediaBox)[2:])
        u, v = np.divide(bent_page().centres[word], bent_page().image.shape[1::-1]).tolist()
        x, y = (v * width, u * height) if rotate else (u * width, (1 - v) * height)
        place, name = [x - 6, y - 6, x + 6, y + 6], pikepdf.Name
        black = pdf.make_stream(b"0 0 12 12 re f", Subtype=name.Form, BBox=[0, 0, 12, 12])
        note = pikepdf.Dictionary(
            Subtype=name.Square, Rect=place, Contents="حاشية", AP={"/N": black}, F=4
        )
        action = {"/S": name.URI, "/URI": "https://example.org/"}
        link = pikepdf.Dictionary(Subtype=name.Link, Rect=place, A=action, F=4, Border=[0, 0, 0])
        pdf.pages[0].Annots = list(map(pdf.make_indirect, (note, link)))
        for page in pdf.pages:
            page.Rotate = rotate
        with pdf.open_outline() as outline:
            target = pikepdf.Array([pdf.pages[-1].obj, name.XYZ, x, y, None])
            outline.root.append(pikepdf.OutlineItem("باب", target))
        with pdf.open_metadata() as metadata:
            metadata["dc:title"] = "كتاب"
        pdf.Root.PageLabels = {"/Nums": [0, {"/S": name.r}]}
        pdf.Root.ViewerPreferences = {"/Direction": name.R2L}
        pdf.save()
    return path


def in_own_spelling(text):
    """With a letter that our reader has never seen in place of every lam, and the Persian ya."""
    return text.replace("ل", "ڶ").replace("ي", "ی")


@cache
def kufi_page(seed, lines=12):
    return render_page(lines, seed=seed, font="Noto Kufi Arabic", size=30, width=600, margin=50)


def good_hits(*arguments):
    found = map(json.loads, arabprep_command("search", *arguments, "--json").stdout.splitlines())
    return [hit for hit in found if hit["score"] > 0.5]
