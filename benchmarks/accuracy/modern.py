"""Read PDFs that have a NAME.md beside them, with an engine alone and behind arabprep.

    python -m benchmarks modern ../shared/corpus/modern

Reports the character error rate, the F measure of the words in any order, and how many of the
HTML tables in the truth were found with the right numbers of rows and columns. Then the same for
our Markdown, with its headings.
"""

import argparse
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from lxml import html
from rapidfuzz import fuzz

import arabprep
from arabprep.engines.choice import bare_engine
from arabprep.engines.engine import Engine, recognise
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.documents.markdown import to_markdown
from arabprep.formats.documents.page_flow import page_flow
from arabprep.formats.images.loading import count_pages, load_pixels
from arabprep.options import EngineSettings
from arabprep.structure.book import joined

Shape = tuple[int, int]

TABLE = re.compile(r"<table.*?</table>", re.DOTALL)
MARKUP = re.compile(r"<[^>]*>|^\s*[#>]+|\*+|^-{3,}$", re.MULTILINE)
OUR_MARKUP = re.compile(r"^(\| --- )+\|$|(?<!\\)(\||\[\^\d+\]:?)", re.MULTILINE)
OUR_TABLE = re.compile(r"(?:^\|.*\n)+", re.MULTILINE)
HEADING = re.compile(r"^\s*#+ .*", re.MULTILINE)
SAME_HEADING = 75  # percent alike


@dataclass(frozen=True)
class Result:
    """The figures of a page. Each triple is the engine alone, behind arabprep, and our Markdown.

    `headings` counts the true ones, ours, and those in both.
    """

    cer: tuple[float, ...]
    word_f: tuple[float, ...]
    true_tables: list[Shape]
    found_tables: list[Shape]
    headings: tuple[int, int, int]

    @property
    def right_tables(self) -> int:
        return (Counter(self.true_tables) & Counter(self.found_tables)).total()


def plain_text(markdown: str) -> str:
    return normalise(MARKUP.sub(" ", markdown), "lenient")


def table_shapes(markdown: str) -> list[Shape]:
    shapes = []
    for source in TABLE.findall(markdown):
        rows = html.fromstring(source).findall(".//tr")
        widths = [sum(int(cell.get("colspan", 1)) for cell in row) for row in rows]
        shapes.append((len(rows), max(widths, default=0)))
    return shapes


def our_table_shapes(markdown: str) -> list[Shape]:
    tables = (table.splitlines() for table in OUR_TABLE.findall(markdown))
    return [(len(rows) - 1, rows[1].count("---")) for rows in tables]


def count_headings(truth: str, found: str) -> tuple[int, int, int]:
    true, ours = (list(map(plain_text, HEADING.findall(text))) for text in (truth, found))
    matched = [each for each in true if any(fuzz.ratio(each, o) > SAME_HEADING for o in ours)]
    return len(true), len(ours), len(matched)


def word_f(truth: str, found: str) -> float:
    """F measure in percent of the words, without their order and punctuation."""
    wanted, read = (Counter(re.findall(r"\w+", text)) for text in (truth, found))
    return 200 * (wanted & read).total() / max(wanted.total() + read.total(), 1)


def measure(path: Path, engine: Engine) -> Result:
    alone, ours, flows = [], [], []
    for number in range(count_pages(path)):
        pixels = load_pixels(path, number)
        page = recognise(arabprep.process(pixels), engine)
        alone.append(engine.read_image(pixels).text)
        ours.append(page.text)
        flows.append(page_flow(page, pictures=False))
    markdown = path.with_suffix(".md").read_text("utf-8")
    truth = plain_text(markdown)
    readings = [normalise("\n".join(pages), "lenient") for pages in (alone, ours)]
    written = "".join(to_markdown(joined(flows)))
    readings.append(plain_text(OUR_MARKUP.sub(" ", written).replace("\\", "")))
    return Result(
        tuple(count_errors(truth, text).cer for text in readings),
        tuple(word_f(truth, text) for text in readings),
        table_shapes(markdown),
        our_table_shapes(written),
        count_headings(markdown, written),
    )


def _row(name: str, figures: tuple[float, ...]) -> str:
    return f"{name:8}" + "".join(f"{figure:10.1f}" for figure in figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lang", default="ara")
    parser.add_argument("--engine", default="tesseract")
    args = parser.parse_args()
    paths = [p for p in sorted(args.folder.glob("*.pdf")) if p.with_suffix(".md").exists()]
    if not paths:
        parser.error(f"{args.folder} has no NAME.pdf with a NAME.md")
    engine, results = bare_engine(args.engine, EngineSettings(lang=args.lang)), []
    print(
        f"{'':8} CER alone      ours  Markdown   F alone      ours  Markdown  tables: true, found"
    )
    for path in paths:
        results.append(result := measure(path, engine))
        print(_row(path.stem, result.cer + result.word_f), result.true_tables, result.found_tables)
    figures = np.array([result.cer + result.word_f for result in results])
    print(_row("mean", tuple(figures.mean(axis=0))))
    print(_row("median", tuple(np.median(figures, axis=0))))
    right = sum(result.right_tables for result in results)
    true = sum(len(result.true_tables) for result in results)
    print(f"tables with the right rows and columns: {right} of {true}")
    true, ours, both = np.sum([result.headings for result in results], axis=0)
    print(f"headings: {both} of {true} found, among {ours} that we marked")


if __name__ == "__main__":
    main()
