"""The commands that `benchmarks peers` times, and those that read their output."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

# These run in the peers' environment, which does not have arabprep.
UVDOC = Path(__file__).with_name("uvdoc.py")
PEER_MAPS = Path(__file__).with_name("peer_maps.py")

Command = list[str | Path]


@dataclass(frozen=True)
class Bench:
    """The pages of a run, the folder of the peers' programs, and the model for Kraken."""

    images: Sequence[Path]
    peers: Path
    model: Path
    lang: str = "ara"
    colour: bool = False


Stage = Callable[[Bench, Path], list[Command]]  # given a folder to write to


@dataclass(frozen=True)
class Contender:
    """A tool to compare. `step` is timed; `read` is not, and turns its output into NAME.txt."""

    reader: str
    step: Stage
    read: Stage = lambda bench, out: []


def _own(program: str) -> Path:
    return Path(sys.executable).with_name(program)


def _tesseract(*flags: str) -> Stage:
    return lambda bench, out: [
        ["tesseract", image, out / image.stem, "-l", bench.lang, *flags] for image in bench.images
    ]


def _arabprep(command: str, *more: str) -> Stage:
    def stage(bench: Bench, out: Path) -> list[Command]:
        flags = ["--jobs", "1", *["-l", bench.lang] * (command == "ocr"), *more]
        flags += ["--colour"] * bench.colour
        return [[_own("arabprep"), command, *bench.images, "-o", out, *flags]]

    return stage


def _detector(bench: Bench, out: Path) -> list[Command]:
    return [
        [
            sys.executable,
            Path(__file__).with_name("detector_ocr.py"),
            out,
            bench.lang,
            *bench.images,
        ]
    ]


def _uvdoc(bench: Bench, out: Path) -> list[Command]:
    return [[bench.peers / "python", UVDOC, out, *bench.images]]


def _page_dewarp(bench: Bench, out: Path) -> list[Command]:
    if bench.colour:  # on the sheets, one runaway fit would end its own command
        return [[bench.peers / "python", PEER_MAPS, "page-dewarp", out, *bench.images]]
    # Its default margins cut text off, and Tesseract reads grey better than its thresholding.
    flags = ("-x", "10", "-y", "10", "-nb", "1")
    return [[bench.peers / "page-dewarp", *flags, "-o", out, *bench.images]]


def _kraken_segment(bench: Bench, out: Path) -> list[Command]:
    command: Command = [_own("kraken"), "--device", "cpu", "--pagexml"]
    for image in bench.images:
        command += ["-i", image, out / f"{image.stem}.xml"]
    return [[*command, "segment", "-bl", "--text-direction", "horizontal-rl"]]


def _read_images(ending: str = ".png") -> Stage:
    return lambda bench, out: [
        ["tesseract", flat, out / flat.name.removesuffix(ending), "-l", bench.lang, "--psm", "6"]
        for flat in sorted(out.glob(f"*{ending}"))
    ]


def _read_lines(bench: Bench, out: Path) -> list[Command]:
    command: Command = [_own("kraken"), "--device", "cpu", "-f", "xml"]
    for xml in sorted(out.glob("*.xml")):
        command += ["-i", xml, xml.with_suffix(".txt")]
    return [[*command, "ocr", "-m", bench.model, "--base-dir", "R"]]


REFERENCE = "tesseract"
KEEP_ROWS = "-c", "textord_noise_rejrows=0"  # or rows with many dots are dropped as noise
CONTENDERS = {
    REFERENCE: Contender("itself", _tesseract()),
    "tesseract-rejrows": Contender("itself", _tesseract(*KEEP_ROWS)),
    "tesseract-psm6": Contender("itself", _tesseract("--psm", "6")),
    "arabprep-ocr": Contender("itself", _arabprep("ocr")),
    "arabprep-builtin": Contender("itself", _arabprep("ocr", "--engine", "builtin")),
    "arabprep-dewarp": Contender("tesseract-psm6", _arabprep("dewarp"), _read_images()),
    "detector": Contender("tesseract-psm7", _detector),
    "uvdoc": Contender("tesseract-psm6", _uvdoc, _read_images()),
    "page-dewarp": Contender("tesseract-psm6", _page_dewarp, _read_images("_thresh.png")),
    "arabprep-segment": Contender("kraken", _arabprep("segment"), _read_lines),
    "kraken-segment": Contender("kraken", _kraken_segment, _read_lines),
}
