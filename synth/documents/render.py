"""Render a document's page for the role model, with the role of each block on it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.random import Generator
from playwright.sync_api import sync_playwright

from arabprep.arrays import Pixels, Points
from arabprep.errors import MissingDependencyError
from synth.documents.design import GENRES, style_sheet
from synth.documents.writer import Writer, block
from synth.lines.corpus import Corpus

COLUMNS = 0.76, 0.11, 0.1, 0.03  # the shares of printed pages with one, two and so on
BLOCKS = 16  # are written for each column, and as many are set as fit


@dataclass(frozen=True, eq=False)
class Document:
    """Each of the `blocks` has a `role`, a `box`, and the y at which its `first` row ends."""

    image: Pixels
    blocks: list[dict[str, Any]]

    def role_at(self, point: Points) -> tuple[str, bool] | None:
        """The role there, and whether that is the row on which it starts."""
        for each in self.blocks:
            if (point > each["box"][:2]).all() and (point < each["box"][2:]).all():
                return each["role"], bool(point[1] < each["first"])
        return None


@contextmanager
def open_press() -> Iterator[Any]:
    """A tab of Chromium that is ready to typeset."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        raise MissingDependencyError("Chromium is not installed", "Install the package chromium.")
    flags = ["--disable-background-networking"] + ["--no-sandbox"] * (os.geteuid() == 0)
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=program, args=flags).new_page()
        tab.goto(Path(__file__).with_name("page.html").as_uri())
        yield tab


def render_document(tab: Any, rng: Generator, corpus: Corpus) -> Document:
    genre = str(rng.choice(list(GENRES), p=[each.share for each in GENRES.values()]))
    texts = ["ara"] * 12 + ["ara-modern"] * 3 + ["fas-modern"] + ["eng"] * (genre != "hand")
    writer = Writer(rng, corpus, texts[rng.integers(len(texts))])
    writer.punctuated = genre not in ("old", "hand") or rng.random() < 0.3
    writer.annotated = rng.random() < GENRES[genre].notes
    width = int(rng.uniform(650, 1000))
    height = int(width * (rng.uniform(0.2, 0.9) if genre == "cutting" else rng.uniform(1.3, 1.55)))
    count = int(rng.choice([1, 2, 3, 4], p=COLUMNS)) if genre in ("report", "book", "old") else 1
    given = {
        "css": style_sheet(rng, genre, width, height)
        + f"main {{ font-size: {count**-0.35:.2f}em }}",
        "columns": [list(_column(writer, genre)) for _ in range(count)],
        "frame": _frame(writer, genre, count),
        "dir": "rtl" if writer.arabic else "ltr",
        "short": bool(rng.random() < 0.5),
    }
    tab.set_viewport_size({"width": width, "height": height})
    blocks = tab.evaluate("given => typeset(given)", given)
    shot = np.frombuffer(tab.screenshot(type="jpeg", quality=int(rng.integers(60, 95))), np.uint8)
    image = cv2.imdecode(shot, cv2.IMREAD_GRAYSCALE)
    return Document(
        _degraded(rng, image) if rng.random() < 0.2 + 0.7 * (genre in ("old", "hand")) else image,
        blocks,
    )


def _column(writer: Writer, genre: str) -> Iterator[str]:
    rng, shares = writer.rng, GENRES[genre].shares
    names, probabilities = list(shares), np.array(list(shares.values())) / sum(shares.values())
    if (start := rng.random()) < (0.15 if genre == "manual" else 0.45):
        yield writer.paragraph(goes_on=True)
    elif start < 0.62 and genre != "hand":
        yield writer.heading(1)
    last = ""
    for name in rng.choice(
        names, BLOCKS if rng.random() < 0.7 else rng.integers(1, 6), p=probabilities
    ):
        if name in ("poem", "items") and last != "heading" and rng.random() < 0.6:
            yield writer.lead()
        if name == "heading":
            yield writer.heading(int(rng.choice((1, 2, 2, 2, 3, 3, 3)))) * (
                last != name or rng.random() < 0.3
            )
        elif name == "divider":
            yield block("text", writer.pick("* * *", "•••", "⸺❊⸺", "———"), "divider")
        elif name == "signature":
            yield block("text", writer.phrase(2, 4), "signature")
        else:
            blocks = getattr(writer, name)()
            yield from [blocks] if isinstance(blocks, str) else blocks
        last = name


def _frame(writer: Writer, genre: str, columns: int) -> str:
    """The HTML of the page around its empty columns: header, footnotes and footer."""
    rng, parts = writer.rng, {"header": list[str](), "footer": list[str]()}
    for name, probability in ("header", GENRES[genre].head), ("footer", GENRES[genre].head / 1.7):
        if rng.random() < probability:
            parts[name] += [writer.running_head() for _ in range(rng.choice((1, 1, 2)))]
    rows = {name: [("header", own)] * bool(own) for name, own in parts.items()}
    if genre != "cutting" and rng.random() < (0.3 if genre in ("hand", "manual") else 0.85):
        name = "header" if rng.random() < (0.8 if genre == "old" else 0.25) else "footer"
        if parts[name] and rng.random() < 0.8:
            parts[name].insert(rng.choice((0, 2)), writer.page_number())
        else:
            rows[name].append(("page-number", [writer.page_number()]))
    html = dict.fromkeys(rows, "")
    for name, own in rows.items():
        for role, texts in own:
            spread = ("space-between",) * 3 + ("space-around", "center", "start")
            how = (
                writer.pick(*spread)
                if texts[1:]
                else writer.pick("center", "center", "start", "end")
            )
            spans = "".join(f"<span>{each}</span>" for each in texts)
            html[name] += f'<p data-role="{role}" style="justify-content: {how}">{spans}</p>'
        html[name] = f"<{name}>{html[name]}</{name}>" * bool(own)
    notes = f'<div id="notes"><hr>{"".join(writer.notes())}</div>' if writer.annotated else ""
    body = '<div id="columns">' + '<div class="column"></div>' * columns + f"</div>{notes}"
    return f'{html["header"]}<div id="body">{body}</div>{html["footer"]}'


def _degraded(rng: Generator, image: Pixels) -> Pixels:
    """The page unevenly inked and a little blurred, as augmentation."""
    blotches = cv2.resize(rng.normal(1, rng.uniform(0.05, 0.25), (30, 12)), image.shape[::-1])
    soft = cv2.GaussianBlur(~image, (0, 0), rng.uniform(0.5, 0.9)) * rng.uniform(1, 1.9)
    return ~(soft * blotches + rng.normal(0, 4, image.shape)).clip(0, 255).astype(np.uint8)
