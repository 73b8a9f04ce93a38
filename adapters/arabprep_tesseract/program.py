"""Run the Tesseract binary, and turn its failures into errors that say what to do."""

import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from arabprep.arrays import Pixels
from arabprep.errors import HINT, EngineError, MissingDependencyError, TooSlowError
from arabprep.reader.languages import is_latin
from arabprep_tesseract.binary import environment, find_tesseract

PACKAGED = "ara", "fas", "pus", "snd", "uig", "urd"  # of Arabic script, by Debian
CHECK = "Check that `tesseract` reads an image by itself."
COMPLAINT = re.compile(r"^.*(?:Could not set option|[Pp]arameter not found).*$", re.MULTILINE)
# What people type for Tesseract's names.
OTHER_NAMES = {
    **dict.fromkeys(("ar", "arabic", "arb"), "ara"),
    **dict.fromkeys(("fa", "per", "farsi", "persian"), "fas"),
    **dict.fromkeys(("ur", "urdu"), "urd"),
    **dict.fromkeys(("en", "english"), "eng"),
    **{"fr": "fra", "fre": "fra", "de": "deu", "ger": "deu", "ps": "pus", "sd": "snd", "ug": "uig"},
}
PAGE_LEVEL, WORD_LEVEL = "1", "5"


@dataclass(frozen=True)
class TsvWord:
    """A word as Tesseract reports it. `line` identifies its line; `box` is x, y, w, h."""

    text: str
    confidence: float
    box: tuple[int, ...]
    line: tuple[str, ...]


def require_languages(languages: Sequence[str], options: Sequence[str] = ()) -> Path:
    """The folder of Tesseract's models. Raises unless it has each of the languages."""
    command = [program := find_tesseract(), *options, "--list-langs"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(program))
    if done.returncode:
        raise EngineError(f"Tesseract failed to list its languages: {done.stderr.strip()}", CHECK)
    heading, *installed = done.stdout.splitlines() or [""]
    for language in languages:
        if language not in installed and (meant := _meant(language, installed)):
            raise MissingDependencyError(
                f"Tesseract has no language {language!r}", f"Did you mean {meant}?"
            )
        if language not in installed:
            raise MissingDependencyError(
                f"Tesseract has no data for the language {language!r}",
                f"{_how_to_install(language)} It has: {', '.join(installed) or 'none'}.",
            )
    if not (folder := re.search(r'"(.*)"', heading)):
        raise MissingDependencyError(
            "Tesseract does not say where its models are", "Install Tesseract 5."
        )
    return Path(folder[1])


def _how_to_install(language: str) -> str:
    """Advice on installing a language. No system packages the models of some, such as Sorani."""
    by_hand = f"{language}.traineddata in its tessdata folder."
    if language not in PACKAGED and not (language.islower() and is_latin(language)):
        return f"See whether `apt search tesseract-ocr` lists it, or put {by_hand}"
    apt = f"apt install tesseract-ocr-{language.replace('_', '-')}"
    return f"Install it with `{apt}` or `brew install tesseract-lang`, or put {by_hand}"


def _meant(language: str, installed: Sequence[str]) -> str:
    """Tesseract's name for a language that is written another way; empty if there is none."""
    parts = [OTHER_NAMES.get(part, part) for part in re.split("[,; ]+", language.lower())]
    meant = "+".join(parts)
    return meant if meant != language and set(parts) <= {*installed, *OTHER_NAMES.values()} else ""


def read_images(
    images: Sequence[Pixels],
    arguments: Sequence[str],
    variables: Sequence[str],
    config_files: Sequence[str],
    timeout: float | None,
) -> tuple[list[list[TsvWord]], tuple[str, ...]]:
    """The words of each image in logical order, from one process; and what it complained of."""
    with tempfile.TemporaryDirectory(prefix="arabprep-") as folder:
        path, result = Path(folder, "images.txt"), Path(folder, "result.tsv")
        files = [Path(folder, f"{number}.pnm") for number in range(len(images))]
        for image, file in zip(images, files, strict=True):
            file.write_bytes(_as_pnm(image))
        path.write_bytes(b"".join(bytes(file) + b"\n" for file in files))
        command = [program := find_tesseract(), str(path), str(result.with_suffix("")), *arguments]
        command += _set([*variables, "tessedit_create_tsv=1"], config_files, Path(folder, "config"))
        try:
            done = subprocess.run(
                command, capture_output=True, timeout=timeout or None, env=environment(program)
            )
            said = done.stderr.decode("utf-8", "replace")
            if done.returncode:
                why = " ".join(said.split())[-300:]
                raise EngineError(f"Tesseract failed with status {done.returncode}: {why}", CHECK)
            table = result.read_text("utf-8", "replace")
        except subprocess.TimeoutExpired:
            raise TooSlowError(
                f"Tesseract did not finish within {timeout} s", "Allow it more time."
            ) from None
        except OSError as error:
            raise EngineError(f"Tesseract gave no result: {error}", CHECK) from None
    complaints = (f"{HINT}Tesseract says: {row.strip()}" for row in COMPLAINT.findall(said))
    return _parse(table, len(images)), tuple(dict.fromkeys(complaints))


def _as_pnm(image: Pixels) -> bytes:
    kind = "P5" if image.ndim == 2 else "P6"
    return f"{kind} {image.shape[1]} {len(image)} 255\n".encode() + image.tobytes()


def _set(variables: Sequence[str], config_files: Sequence[str], scratch: Path) -> list[str]:
    """The arguments that set these variables. Arabic goes in a file, for Windows' code pages."""
    flags = [part for pair in variables if pair.isascii() for part in ("-c", pair)]
    rows = "".join(pair.replace("=", " ", 1) + "\n" for pair in variables if not pair.isascii())
    scratch.write_bytes(rows.encode("utf-8", "surrogateescape"))
    return [*flags, *config_files, str(scratch)]


def _parse(table: str, count: int) -> list[list[TsvWord]]:
    pages: list[list[TsvWord]] = []
    for row in table.split("\n")[1:]:
        level, *fields = row.rstrip("\r").split("\t", 11)
        if level == PAGE_LEVEL:
            pages.append([])
        elif level == WORD_LEVEL and (text := fields[10].strip()):
            box = tuple(map(int, fields[5:9]))
            pages[-1].append(TsvWord(text, max(float(fields[9]), 0) / 100, box, tuple(fields[1:4])))
    if len(pages) != count:
        raise EngineError(f"Tesseract read {len(pages)} of {count} images", CHECK)
    return pages
