"""Fine-tune the reader on every second page of a set, and read the others before and after.

python -m benchmarks teaching FOLDER[:LANG]... [--lines 12 25 50]

`arabprep learn` is timed on one core. --lines adds models that saw only the first so many lines.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import arabprep
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.text.transcription_files import find_transcriptions, is_plain
from arabprep.page import Page
from arabprep.reader.network import SHIPPED, open_reader
from arabprep.reader.train.fine_tuning import use_threads
from arabprep.teaching.fine_tuning import fine_tune
from arabprep.teaching.plain_text import plain_examples
from arabprep.teaching.transcribed import transcribed_examples
from benchmarks.speed.peers import run_command

PRINT = Path(__file__).parents[2] / "samples/curl.jpg"


def error_rate(pages: Sequence[tuple[Page, str]], lang: str, model: Path) -> float:
    engine = arabprep.load_engine("builtin", arabprep.EngineSettings(lang=lang, model=model))
    texts = ((arabprep.recognise(page, engine).text, truth) for page, truth in pages)
    return fmean(count_errors(truth, normalise(text, "lenient")).cer for text, truth in texts)


def with_truth(image: Path) -> tuple[Page, str]:
    truth = image.with_suffix(".gt.txt").read_text("utf-8")
    return arabprep.process(image), normalise(truth, "lenient")


def measure(folder: Path, lang: str, counts: Sequence[int], others: list[Path], out: Path) -> None:
    images = sorted(folder.glob("*.jpg"))
    pages, printed = list(map(with_truth, images[1::2])), list(map(with_truth, others))
    print(f"{folder.name}: CER {error_rate(pages, lang, SHIPPED):.1f} as shipped", flush=True)
    examples = [
        example
        for path in find_transcriptions(images[::2])
        for example in (
            plain_examples(path, SHIPPED) if is_plain(path) else transcribed_examples(path)
        ).examples
    ]
    for count in counts:
        tuned = fine_tune(open_reader(), examples[:count], lang, lambda *_: None)
        (model := out / f"{folder.name}-{count}.onnx").write_bytes(tuned.model)
        print(f"  {count} lines: {error_rate(pages, lang, model):.1f}", flush=True)
    model = out / f"{folder.name}.onnx"
    learn = [sys.executable, "-m", "arabprep", "learn", "-j", "1"]
    seconds, megabytes = run_command([*learn, *images[::2], "-o", model])
    before, after = (error_rate(printed, "ara", each) for each in (SHIPPED, model))
    print(
        f"  all {len(examples)} lines: {error_rate(pages, lang, model):.1f}, in {seconds:.0f} s "
        f"and {megabytes:.0f} MB; other print goes from {before:.1f} to {after:.1f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--lines", type=int, nargs="+", default=[])
    parser.add_argument("--print", type=Path, nargs="+", default=[PRINT], help="not to forget")
    given = parser.parse_args()
    use_threads(1)
    with TemporaryDirectory() as out:
        for each in given.sets:
            folder, _, lang = each.partition(":")
            measure(Path(folder), lang or "ara", given.lines, given.print, Path(out))


if __name__ == "__main__":
    main()
