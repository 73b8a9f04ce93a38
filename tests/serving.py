"""A document on a real server, as the tests of the web page use it."""

import io
from functools import cache

import docx
import numpy as np
import pikepdf
from hosts import encoded, in_pdfium, send
from lxml import etree
from PIL import Image, ImageDraw

from benchmarks.server import finished
from synth.fonts import load_font
from synth.render import render_page

FONT = "Noto Naskh Arabic"


@cache
def small_page(seed=1, lines=5):
    return render_page(lines, seed=seed, font=FONT, size=30, width=600, margin=50)


@cache
def table_page():
    """A ruled table of four rows and three columns under two lines."""
    above, words = small_page(2, 2).image, iter(dict.fromkeys(small_page(3, 8).text.split()))
    canvas = Image.new("L", (above.shape[1], len(above) + 380), "white")
    canvas.paste(Image.fromarray(above))
    draw = ImageDraw.Draw(canvas)
    for row, column in np.ndindex(4, 3):
        left, top = above.shape[1] - 50 - 165 * (column + 1), len(above) + 80 * row
        draw.rectangle((left, top, left + 165, top + 80), outline=0, width=2)
        word = next(each for each in words if len(each) > 3 and each.isalpha())
        draw.text((left + 82, top + 50), word, 0, load_font(FONT, 30), "ms", direction="rtl")
    return np.array(canvas)


def pdf_with_text(rows, pages=1):
    """Pictures of `small_page`s under an invisible text, with a title, a note and a bookmark."""
    from arabprep.formats.pdf.joining import join_pdfs
    from arabprep.formats.pdf.searchable import pdf_page
    from arabprep.formats.pdf.text_layer import Glyphs, as_seen

    text = [
        Glyphs(" ".join(as_seen(row)), np.array([50.0, y]), np.array([550.0, y]), 20)
        for row, y in zip(rows, range(60, 999, 40), strict=False)
    ]
    images = (small_page(seed, 3).image for seed in range(1, pages + 1))
    content = join_pdfs(pdf_page(each, each.shape[::-1], (150, 150), text) for each in images)
    with pikepdf.open(io.BytesIO(content)) as pdf:
        pdf.docinfo.Title = "كتاب"
        note = pikepdf.Dictionary(Subtype=pikepdf.Name.Link, Rect=[1, 1, 9, 9], Contents="حاشية")
        pdf.pages[0].Annots = [pdf.make_indirect(note)]
        with pdf.open_outline() as outline:
            outline.root.append(pikepdf.OutlineItem("الباب", 0))
        pdf.save(file := io.BytesIO())
    return file.getvalue()


class Opened:
    """The first page of a new document, made of an image or of a file's content."""

    def __init__(self, server, content, name="a.png", client=None):
        self.client = client or server.client()
        content = content if isinstance(content, bytes) else encoded(content)
        self.id = finished(self.client, send(self.client, content, name).json()["id"])["id"]
        self.path, self.url = f"documents/{self.id}", f"{server.url}#/document/{self.id}"

    def state(self):
        return finished(self.client, self.id, 0.03)

    def add(self, content, name="b.png"):
        content = content if isinstance(content, bytes) else encoded(content)
        self.client.post(f"{self.path}/pages", files={"file": (name, content)}).raise_for_status()
        return self.state()

    def view(self):
        self.state()
        return self.client.get(f"{self.path}/pages/1").json()

    def each(self, name):
        return [line[name] for line in self.view()["lines"]]

    def edit(self, route, **given):
        return self.client.post(f"{self.path}/pages/1/{route}", json=given)

    def change(self, **given):
        return self.client.patch(f"{self.path}/pages/1", json=given)

    def crop(self, left=0, top=0, right=1, bottom=1):
        corners = [[left, top], [right, top], [right, bottom], [left, bottom]]
        self.change(corners=corners).raise_for_status()
        self.state()

    def type(self, line, text):
        self.client.put(f"{self.path}/lines/{line}", json={"text": text}).raise_for_status()

    def get(self, kind):
        self.state()
        return self.client.get(f"{self.path}/{kind}").raise_for_status()

    def texts(self):
        """The text that each download holds."""
        page, alto, hocr = (etree.fromstring(self.get(k).content) for k in ("page", "alto", "hocr"))
        word = docx.Document(io.BytesIO(self.get("docx").content)).element
        lines = page.iterfind(".//{*}TextLine/{*}TextEquiv/{*}Unicode")
        return {
            "txt": self.get("txt").text,
            "md": self.get("md").text,
            "docx": "".join(each.text or "" for each in word.iterfind(".//{*}t")),
            "pdf": in_pdfium(self.get("pdf").content),
            "page": "\n".join(each.text or "" for each in lines),
            "alto": " ".join(each.get("CONTENT") for each in alto.iterfind(".//{*}String")),
            "hocr": "".join(hocr.itertext()),
        }


def assert_once_in_order(page, marks):
    """In every download."""
    for kind, text in page.texts().items():
        assert [text.count(mark) for mark in marks] == [1] * len(marks), kind
        assert sorted(marks, key=text.index) == marks, kind
