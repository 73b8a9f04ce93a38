"""Write a Word file, set from right to left where the writing is."""

import base64
import io
from collections.abc import Iterable, Sequence
from datetime import datetime, timezone
from typing import Any, BinaryIO

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import XmlPart
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from arabprep.formats.documents.direction_runs import direction_runs
from arabprep.formats.documents.markup import CREATOR, legal
from arabprep.reader.languages import LANGUAGES
from arabprep.structure.blocks import Block

STYLES = {
    "aside": "Quote",
    "footnote": "Footnote Text",
    "paragraph": "Body Text",
    "page": "Caption",
}
NOTE_MARK = "Footnote Reference"
ARABIC_POINTS, A4 = 13, (Mm(210), Mm(297))
DEEPEST_LIST = 3  # that the template has a style for
PADDING, WIDEST, MEASURE = 2, 40, 52  # characters: around a cell's text, in a cell, and in a line


def write_word(blocks: Iterable[Block], lang: str, file: BinaryIO) -> None:
    """Write the blocks to `file`. `lang` is the user's --lang, for Word's spelling check."""
    writer = _Writer(LANGUAGES.get(lang.split("+")[0], LANGUAGES["ara"]).tag)
    rtl = 0
    for block in blocks:
        writer.add(block)
        rtl += 1 if block.rtl else -1
    if rtl >= 0:  # it decides the side of the footnotes' rule, and comes before the grid
        section = writer.document.sections[0]._sectPr
        section.insert_element_before(OxmlElement("w:bidi"), "w:rtlGutter", "w:docGrid")
    writer.document.save(file)


class _Writer:
    def __init__(self, language: str) -> None:
        self.document, self._language = docx.Document(), language
        self.document.core_properties.author, self.document.core_properties.comments = "", CREATOR
        styles, section = self.document.styles, self.document.sections[0]
        now = datetime.now(timezone.utc).replace(microsecond=0)
        self.document.core_properties.created = self.document.core_properties.modified = now
        section.page_width, section.page_height = A4
        section.left_margin = section.right_margin = Mm(20)
        styles.add_style("Footnote Text", WD_STYLE_TYPE.PARAGRAPH).font.size = Pt(9)
        styles.add_style(NOTE_MARK, WD_STYLE_TYPE.CHARACTER).font.superscript = True
        _add(styles["Normal"].element.get_or_add_rPr(), "szCs", val=2 * ARABIC_POINTS)
        _add(styles["Footnote Text"].element.get_or_add_rPr(), "szCs", val=2 * ARABIC_POINTS - 6)
        margins = (section.left_margin or 0) + (section.right_margin or 0)
        self._width = (section.page_width or 0) - margins
        self._notes: Any = None

    def add(self, block: Block) -> None:
        if block.kind == "figure":
            picture = io.BytesIO(base64.b64decode(block.picture))
            self.document.add_picture(picture, int(min(1.2 * block.size, 1) * self._width))
            self.document.paragraphs[-1].alignment = WD_ALIGN_PARAGRAPH.CENTER
        elif block.kind == "table":
            self._table(block.rows, block.shape, block.rtl, "Table Grid")
        elif block.kind == "verse":
            cells = [
                (half, row, n, 1, 1)
                for row, own in enumerate(block.rows)
                for n, half in enumerate(own)
            ]
            self._table(cells, (len(block.rows), 2), block.rtl, None)
        else:
            self._paragraph(block)

    def _paragraph(self, block: Block) -> None:
        style, start = STYLES.get(block.kind), 0
        if block.kind == "heading":
            style = f"Heading {max(block.level, 1)}"
        elif block.kind == "item":  # Word would count a list anew, and lose the page's own numbers
            style = "List" if block.marker else "List Bullet"
            style += f" {min(block.level, DEEPEST_LIST)}" * (block.level > 1)
        paragraph = _directed(self.document.add_paragraph(style=style), block.rtl)
        if block.kind == "item" and block.marker:
            self._write(paragraph, f"{block.marker}\t", block.rtl)
        elif block.kind == "footnote" and block.number:
            self._write(paragraph, f"({block.number}) ", block.rtl)
        for first, last, note, number in block.notes:
            self._write(paragraph, block.text[start:first], block.rtl)
            run, own = _raised(paragraph, block.rtl), self._footnote(note, number, block.rtl)
            _add(run.element, "footnoteReference", customMarkFollows=1, id=own)
            run.add_text(number)
            start = last
        self._write(paragraph, block.text[start:], block.rtl)

    def _table(self, cells: Sequence, shape: tuple[int, int], rtl: bool, style: str | None) -> None:
        table = self.document.add_table(*shape, style)
        table.table_direction = rtl or None
        grid = [row.cells for row in table.rows]
        for index, share in enumerate(_column_shares(cells, shape[1])):
            (column := table.columns[index]).width = int(self._width * share)
            for row in grid:
                row[index].width = column.width
        for text, row, column, rows, columns in cells:
            cell = grid[row][column]
            if rows * columns > 1:
                cell = cell.merge(grid[row + rows - 1][column + columns - 1])
            self._write(_directed(cell.paragraphs[0], rtl), text, rtl)
        self.document.add_paragraph()

    def _footnote(self, text: str, printed: str, rtl: bool) -> int:
        """Add a footnote and return its id. python-docx has none, so their part is made here."""
        if self._notes is None:
            self._notes, part = parse_xml(f"<w:footnotes {nsdecls('w')}/>"), self.document.part
            # Word finds the separators by this list, which the schema puts before `compat`.
            listed = OxmlElement("w:footnotePr")
            self.document.settings.element.insert_element_before(listed, "w:endnotePr", "w:compat")
            for number, kind in enumerate(("separator", "continuationSeparator"), -1):
                _add(listed, "footnote", id=number)
                _add(
                    _add(_add(_add(self._notes, "footnote", type=kind, id=number), "p"), "r"), kind
                )
            name = PackURI("/word/footnotes.xml")
            notes = XmlPart(name, CONTENT_TYPE.WML_FOOTNOTES, self._notes, part.package)
            part.relate_to(notes, RELATIONSHIP_TYPE.FOOTNOTES)
        note = _add(self._notes, "footnote", id=(number := len(self._notes) - 1))
        paragraph = Paragraph(_add(note, "p"), self.document)
        paragraph.style = "Footnote Text"
        _raised(_directed(paragraph, rtl), rtl).add_text(printed)
        self._write(paragraph, f" {text}", rtl)
        return number

    def _write(self, paragraph: Paragraph, text: str, rtl: bool) -> None:
        """Add text in runs marked with their direction, as Word does not infer it."""
        for part, leftwards in direction_runs(legal(text), rtl=rtl):
            run = paragraph.add_run(part)
            if leftwards:
                run.font.rtl = True
                _add(run.element.rPr, "lang", bidi=self._language)


def _column_shares(cells: Sequence, count: int) -> list[float]:
    """Each column's share of the width. Its longest word fits, so that no number is broken."""
    least, wanted = [0.0] * count, [0.0] * count
    for text, _, column, _, columns in cells:
        word = max(map(len, text.split()), default=0)
        for index in range(column, column + columns):
            least[index] = max(least[index], min(word / columns, WIDEST) + PADDING)
            wanted[index] = max(wanted[index], min(len(text) / columns, WIDEST) + PADDING)
    given = min(max(MEASURE - sum(least), 0) / max(sum(wanted) - sum(least), 1), 1)
    widths = [max(a + given * (b - a), PADDING) for a, b in zip(least, wanted, strict=True)]
    return [each / sum(widths) for each in widths]


def _directed(paragraph: Paragraph, rtl: bool) -> Paragraph:
    if rtl:
        _add(paragraph._p.get_or_add_pPr(), "bidi")
    return paragraph


def _raised(paragraph: Paragraph, rtl: bool) -> Run:
    run = paragraph.add_run(style=NOTE_MARK)
    run.font.rtl = rtl or None
    return run


def _add(parent: Any, tag: str, **attributes: object) -> Any:
    parent.append(
        child := OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})
    )
    return child
