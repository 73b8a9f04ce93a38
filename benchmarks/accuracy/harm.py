"""Which pages read worse behind arabprep than with Tesseract alone, in its best setting.

python -m benchmarks harm FOLDER[:LANG]...
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import arabprep
from arabprep.engines.choice import bare_engine
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from benchmarks.speed.contenders import KEEP_ROWS

# Page modes, without and with the variable that keeps rows with many dots.
SETTINGS = [(mode, config) for config in ((), KEEP_ROWS[1:]) for mode in (3, 6)]
WORSE = 1.0  # points of CER


def error_rates(case: tuple[Path, str]) -> list[float]:
    """The CER of Tesseract alone in each of `SETTINGS`, and then behind arabprep."""
    path, lang = case
    pixels = arabprep.load_pixels(path)
    settings = (arabprep.EngineSettings(lang=lang, psm=mode, config=own) for mode, own in SETTINGS)
    engines = [bare_engine("tesseract", each) for each in settings]
    texts = [engine.read_image(pixels).text for engine in engines]
    texts.append(arabprep.recognise(arabprep.process(pixels), engines[0]).text)
    truth = normalise(path.with_suffix(".gt.txt").read_text("utf-8"), "lenient")
    return [count_errors(truth, normalise(text, "lenient")).cer for text in texts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="+", help="a folder with NAME.gt.txt, and a language")
    columns = "".join(f"{name:>7}" for name in ("psm 3", "psm 6", "3, var", "6, var", "ours"))
    print(f"{'':22}{columns}  more than {WORSE} worse")
    os.environ["OMP_THREAD_LIMIT"] = "1"  # or the Tesseracts' threads wait on one another
    with ProcessPoolExecutor() as pool:
        for each in parser.parse_args().sets:
            folder, _, lang = each.partition(":")
            images = (p for p in sorted(Path(folder).iterdir()) if p.suffix in (".png", ".jpg"))
            paths = [path for path in images if path.with_suffix(".gt.txt").exists()]
            rates = np.array(list(pool.map(error_rates, [(p, lang or "ara") for p in paths])))
            losses = rates[:, -1] - rates[:, :-1].min(axis=1)
            worse = [
                f"{p.stem} +{loss:.1f}"
                for p, loss in zip(paths, losses, strict=True)
                if loss > WORSE
            ]
            means = "".join(f"{mean:7.1f}" for mean in rates.mean(axis=0))
            print(
                f"{Path(folder).name + ' ' + lang:22}{means}  {len(worse)} of {len(paths)}", *worse
            )


if __name__ == "__main__":
    main()
