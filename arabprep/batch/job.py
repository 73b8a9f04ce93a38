"""What a command wants from each page. Light enough for a parent process that loads no NumPy."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from arabprep.options import EngineSettings, Level, Options

Format = Literal["png", "tiff", "jpeg", "txt", "page", "alto", "hocr", "pdf", "md", "docx", "json"]
PAGE_BREAK = "\f"  # between pages of text, as Tesseract and pdftotext have it
PICTURES = ("png", "tiff", "jpeg")
ENDINGS = {
    "png": ".png",
    "tiff": ".tif",
    "jpeg": ".jpg",
    "txt": ".txt",
    "hocr": ".hocr",
    "pdf": ".pdf",
    "md": ".md",
    "docx": ".docx",
    "json": ".json",
}


@dataclass(frozen=True, kw_only=True)
class Done:
    """The result of one page, in plain values.

    Attributes:
        outputs: The files written, below the output folder.
        text: What was read, if there is no folder to write it to.
        unread: The outlines of the writing that is in no line, in the user's image.
        blanks: Whether each leaf is blank, in reading order.
        left_out: How many of them are in no output.
    """

    outputs: tuple[str, ...] = ()
    steps: tuple[dict[str, object], ...] = ()
    text: str = ""
    category: str | None = None
    confidence: float | None = None
    dropped_lines: int = 0
    unread: tuple[list[list[int]], ...] = ()
    read_by: str | None = None
    language: str | None = None
    estimated_cer: float | None = None
    characters: int = 0
    blanks: tuple[bool, ...] = ()
    left_out: int = 0


@dataclass(frozen=True, kw_only=True)
class Job:
    """The files that are wanted of each page.

    Attributes:
        folder: The output folder, absolute. With none, the text is returned.
        more_formats: Those that are wanted besides `format`, from the same reading.
        level: How far down the documents and crops go.
        flat: Describe the flat page, and write it too, instead of the user's image.
        engine: The engine that reads the lines, if any does.
        raw: Give the engine the untouched image.
        pdf_shows_source: A PDF shows the user's image instead of the flat page.
        bare_names: XML names its image without a folder.
        nested: In PAGE, the text of a table or a figure lies inside its region.
        book: The name of the files that hold all the pages, if any do.
        pdf_text: What becomes of the text that a page of a PDF has already.
        page_marks: Markdown and Word show where each page begins, and a PDF gets page labels.
        same_document: A PAGE or ALTO input is written as what it is, whatever `format` says.
        compress: A PDF's pages are of mixed raster content.
        uniform: Each leaf is drawn in the frame that it has been given.
        drop_blank: Blank pages are left out.
    """

    folder: Path | None
    format: Format
    options: Options = field(default_factory=Options)
    level: Level = "line"
    binary: bool = False
    flat: bool = False
    crops: bool = False
    tables: bool = False
    engine: str | None = None
    settings: EngineSettings | None = None
    raw: bool = False
    more_formats: tuple[Format, ...] = ()
    pdf_shows_source: bool = False
    bare_names: bool = False
    nested: bool = True
    book: str | None = None
    pdf_text: Literal["keep", "replace"] = "keep"
    page_marks: bool = False
    same_document: bool = False
    compress: bool = False
    uniform: bool = False
    drop_blank: bool = False

    @property
    def formats(self) -> tuple[Format, ...]:
        """All the formats that are wanted, the main one first."""
        return (self.format, *self.more_formats)

    @property
    def bound_formats(self) -> tuple[Format, ...]:
        """The wanted formats in which one file holds several pages."""
        bound = ("pdf", "md", "docx", "txt") if self.book else ("pdf", "md", "docx")
        return tuple(each for each in self.formats if each in bound)

    def ending(self, format: Format) -> str:
        """The suffix of a file in this format. PAGE and ALTO are ".xml", unless both are wanted."""
        both = {"page", "alto"} <= set(self.formats)
        return ENDINGS.get(format, f".{format}.xml" if both else ".xml")
