"""Run the Tesseract binary, and turn its failures into errors that say what to do."""

import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pytesseract
from PIL import Image

from arabprep.arrays import Pixels
from arabprep.errors import EngineError, MissingDependencyError

INSTALL = (
    "Install it with `apt install tesseract-ocr tesseract-ocr-ara` (Debian, Ubuntu), "
    "`brew install tesseract tesseract-lang` (macOS) or "
    "`winget install UB-Mannheim.TesseractOCR` (Windows), and put it on PATH."
)
CHECK = "Check that `tesseract` reads an image by itself."
PAGE_LEVEL, WORD_LEVEL = "1", "5"


@dataclass(frozen=True)
class Token:
    """A word as Tesseract reports it. `line` tells its lines apart; `box` is x, y, w, h."""

    text: str
    confidence: float
    box: tuple[int, ...]
    line: tuple[str, ...]


def find_tesseract() -> str:
    """The path of the binary, which pytesseract's `tesseract_cmd` may name."""
    if found := shutil.which(pytesseract.pytesseract.tesseract_cmd):
        return found
    raise MissingDependencyError("tesseract is not installed", INSTALL)


def require_languages(languages: Sequence[str]) -> Path:
    """The folder of Tesseract's models. Raises unless it has each of the languages."""
    # pytesseract's own list leaves out names such as script/Arabic.
    done = subprocess.run([find_tesseract(), "--list-langs"], capture_output=True, text=True)
    if done.returncode:
        raise EngineError(f"Tesseract failed to list its languages: {done.stderr.strip()}", CHECK)
    heading, *installed = done.stdout.splitlines() or [""]
    for language in languages:
        if language not in installed:
            raise MissingDependencyError(
                f"Tesseract has no data for the language {language!r}",
                f"Install it with `apt install tesseract-ocr-{language.replace('_', '-')}` or "
                f"`brew install tesseract-lang`, or put {language}.traineddata in its tessdata "
                f"folder. It has: {', '.join(installed) or 'none'}.",
            )
    if not (folder := re.search(r'"(.*)"', heading)):
        raise MissingDependencyError(
            "Tesseract does not say where its models are", "Install Tesseract 5."
        )
    return Path(folder[1])


def read_images(
    images: Sequence[Pixels], lang: str, arguments: Sequence[str], timeout: float | None
) -> list[list[Token]]:
    """The words of each image in logical order, from one process that reads them all."""
    first, *rest = map(Image.fromarray, images)
    config = shlex.join([*arguments, "-c", "tessedit_create_tsv=1"])
    with tempfile.TemporaryDirectory(prefix="arabprep-") as folder:
        path = Path(folder, "images.tif")
        first.save(path, save_all=True, append_images=rest)
        try:
            table = pytesseract.run_and_get_output(str(path), "tsv", lang, config, timeout=timeout)
        except pytesseract.TesseractError as error:
            cause = f"Tesseract failed with status {error.status}: {error.message[-300:]}"
            raise EngineError(cause, CHECK) from None
        except RuntimeError:
            cause = f"Tesseract did not finish within {timeout} s"
            raise EngineError(cause, "Allow it more time.") from None
        except OSError as error:
            raise EngineError(f"Tesseract gave no result: {error}", CHECK) from None
    return _parse(table, len(images))


def _parse(table: str, count: int) -> list[list[Token]]:
    pages: list[list[Token]] = []
    for row in table.split("\n")[1:]:
        level, *fields = row.rstrip("\r").split("\t", 11)
        if level == PAGE_LEVEL:
            pages.append([])
        elif level == WORD_LEVEL and (text := fields[10].strip()):
            box = tuple(map(int, fields[5:9]))
            pages[-1].append(Token(text, max(float(fields[9]), 0) / 100, box, tuple(fields[1:4])))
    if len(pages) != count:
        raise EngineError(f"Tesseract read {len(pages)} of {count} images", CHECK)
    return pages
