"""How near `estimated_cer` comes to the true errors, and how often `-l auto` is right.

python -m benchmarks estimates FOLDER[:LANG]... [--engine NAME]
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import arabprep
from arabprep.batch.review import POOR
from arabprep.engines.choice import bare_engine
from arabprep.lines.language import rank_languages

BAD = 20.0  # percent: such a page should be estimated as poor


def pages_of(sets: Sequence[str]) -> Iterator[tuple[int, Path, str]]:
    """Yield each image that has truth: its half (0 for tuning, else 1), path and language."""
    for each in sets:
        folder, _, lang = each.partition(":")
        images = (p for p in sorted(Path(folder).iterdir()) if p.suffix in (".png", ".jpg"))
        for number, path in enumerate(images):
            if path.with_suffix(".gt.txt").exists():
                yield number % 2, path, lang or "ara"


def error_rate(path: Path, text: str) -> float:
    """The CER of the text against the ground truth beside the image."""
    return arabprep.measure_errors(path.with_suffix(".gt.txt").read_text("utf-8"), text).cer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="+", help="a folder with NAME.gt.txt, and a language")
    parser.add_argument("--engine", default="builtin")
    given, rows = parser.parse_args(), []
    for half, path, lang in pages_of(given.sets):
        engine = bare_engine(given.engine, arabprep.EngineSettings(lang=lang))
        page = arabprep.recognise(arabprep.process(path), engine)
        if (guess := next(iter(rank_languages(page)), None)) != lang:
            print(f"{path.name} looks like {guess}")
        rows.append((half, page.estimated_cer or 0, error_rate(path, page.text), guess == lang))
    for half, name in enumerate(("tuning half", "other half")):
        _, estimated, true, named = np.transpose([row for row in rows if row[0] == half])
        print(
            f"{given.engine}, {name}: {len(true)} pages, off by {abs(estimated - true).mean():.1f};"
            f" {(estimated[true > BAD] > POOR).sum()} of {(true > BAD).sum()} bad ones found;"
            f" {named.sum():.0f} in their set's language"
        )


if __name__ == "__main__":
    main()
