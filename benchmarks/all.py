"""Measure every figure of docs/benchmarks.md again. That takes some hours.

python -m benchmarks all SHARED OUT [PART...] [--parisaocr MODEL] [--faces FOLDER]

Each part prints to OUT/PART.txt, and one that is there already is skipped. The peers' part needs
their environment, which `make bench` sets up.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp

# A command's words are split before its {names} are filled in, and a * is expanded.
BENCH = "{python} -m benchmarks"
SCORED = BENCH + " accuracy {shared} {out}"
TEXTS = "scans print layout periodical journals lithographs nastaliq vowelled letters manuscripts"
SPOTTED = {"journals": "ara", "lithographs": "fas", "manuscripts": "ara", "letters": "ara"}
TIMED = "--only arabprep-builtin --only arabprep-segment --only arabprep-ocr"
WHOLE = "scans print layout periodical journals lithographs:fas nastaliq:urd vowelled letters"
WHOLE += " manuscripts"
OWN_SCRIPTS = "manuscripts letters damaged handwriting marginalia scans journals periodical"
OWN_SCRIPTS += " lithographs nastaliq vowelled photos newspapers"
KRAKEN_PAGES = "adab", "dhahabi", "muqtabas10", "muqtabas20"  # its segmenter is slow
PARTS = {
    "reader": [
        f"{SCORED}/builtin {TEXTS} damaged photos small newspapers -- --engine builtin",
        "{python} {shared}/score.py cases {shared}/cases builtin",
        "{python} {shared}/score.py outlines {corpus}/photos",
    ],
    "tesseract": [
        f"{SCORED}/tesseract {TEXTS} -- --handwriting-model none",
        "{python} {shared}/score.py cases {shared}/cases tesseract",
    ],
    "speed": [
        BENCH + " peers {corpus}/print {corpus}/scans {corpus}/photos {corpus}/small " + TIMED,
        BENCH + " peers {corpus}/newspapers --only arabprep-builtin",
        BENCH + " readers {corpus}/print --every 3",
    ],
    "peaks": [BENCH + " peaks {corpus}/*"],
    "sweep": [BENCH + " sweep {corpus}/photos"],
    "doubt": [
        "{python} -m arabprep ocr {corpus}/journals -l ara+eng --engine builtin"
        " --format page -o {out}",
        "{python} {shared}/score.py doubt {corpus}/journals {out}",
    ],
    "estimates": [
        f"{BENCH} estimates --engine {engine} "
        + " ".join(f"{{corpus}}/{each}" for each in WHOLE.split())
        for engine in ("builtin", "tesseract")
    ],
    "given": [BENCH + " given_lines {corpus}/lithographs:fas {corpus}/letters"],
    "parisaocr": [
        BENCH + " readers {corpus}/lithographs:fas {corpus}/scans --every 3 --kraken {parisaocr}"
    ],
    "teaching": [
        BENCH + " teaching {corpus}/lithographs:fas {corpus}/nastaliq:urd {corpus}/letters"
        " --lines 12 25 50 --print {corpus}/print/*-flat.png"
    ],
    "edition": [
        BENCH + " edition {shared}/training/text {corpus}/letters {corpus}/lithographs:fas"
        " {corpus}/nastaliq:urd"
    ],
    "numbers": [BENCH + " exact_numbers {faces}/*.ttf"],
    "structure": [
        "{python} -m arabprep ocr {corpus}/structure -l ara+eng --engine builtin"
        " --format md -o {out}",
        "{python} {shared}/score.py structure {corpus}/structure {out}",
    ],
    "kinds": [f"{BENCH} kinds --engine {engine}" for engine in ("builtin", "tesseract")],
    "compression": [
        BENCH + " compression {corpus}/scans --uniform --reread builtin --reread tesseract",
        BENCH + " compression {corpus}/manuscripts --colour --no-peers",
    ],
    "spotting": [
        command
        for name, lang in SPOTTED.items()
        for command in (
            f"{BENCH} spotting {{corpus}}/{name} {{out}}/{name} -l {lang}",
            f"{{python}} {{shared}}/score.py spotting {{corpus}}/{name} {{out}}/{name}/hits.jsonl",
        )
    ],
    "modern": [BENCH + " modern {corpus}/modern" + more for more in ("", " --engine builtin")],
    "peers": [BENCH + " peers {corpus}/scans {corpus}/photos {corpus}/print --skip kraken-segment"],
    "sheets": [BENCH + " peers {corpus}/sheets -l eng"],
    "harm": [
        BENCH + " harm {corpus}/scans {corpus}/print {corpus}/layout {corpus}/journals:ara+eng"
        " {corpus}/lithographs:fas {corpus}/nastaliq:urd"
    ],
    "own-layout": [
        BENCH
        + " own_layout {out} {corpus}/scans {corpus}/periodical {corpus}/print {corpus}/photos",
        BENCH + " own_layout {out} {corpus}/layout {corpus}/journals --only dewarp-for",
    ],
    "kraken-layout": [
        BENCH + " own_layout {out} {corpus}/scans --kraken {kraken}",
        BENCH
        + " own_layout {out} {corpus}/print --kraken {kraken}"
        + "".join(f" --pages {page}-{kind}" for page in KRAKEN_PAGES for kind in ("flat", "curl")),
    ],
    "hosts": [BENCH + " hosts {corpus}/print/*-curl.png"],
    "steps": [
        "{python} -m arabprep eval {corpus}/print --psm 6 --ablate --json {out}/steps.json",
        BENCH + " standins {out}/steps.json",
        BENCH + " slant {corpus}/print/*-flat.png",
    ],
    "kraken": [
        SCORED
        + "/kraken print -- --engine kraken --model {kraken} --include *-flat.* --include *-curl.*",
        BENCH + " peers {corpus}/print --pages *-flat --pages *-curl --model {kraken}"
        " --only arabprep-segment --only kraken-segment",
    ],
    "settings": [
        f"{SCORED}/{value} manuscripts -- --engine builtin --{switch} {value}"
        for switch, values in (("binarize", "phase niblack sauvola"), ("baselines", "skeleton"))
        for value in values.split()
    ],
    "layout": [
        BENCH + " regions",
        BENCH + " subwords",
        BENCH + " handwriting {corpus}/handwriting",
        BENCH + " categories {corpus}/print {corpus}/layout {corpus}/scans {corpus}/journals"
        " {corpus}/photos {corpus}/letters {corpus}/manuscripts {corpus}/damaged",
    ],
    "other-scripts": [
        BENCH + " other_scripts " + " ".join(f"{{corpus}}/{each}" for each in OWN_SCRIPTS.split())
    ],
    "digits": [BENCH + " digits {corpus}/glyphs/digits.npz"],
    "words": [BENCH + " word_reading {corpus}/glyphs/words.npz"],
    "server": [BENCH + " service {corpus}/print/*g"],
    "batches": [
        BENCH + " scaling --command segment",
        BENCH + " scaling {corpus}/print --command builtin --part pages",
        BENCH + " book",
        BENCH + " review",
    ],
}


def words_of(command: str, names: dict[str, object]) -> list[str]:
    words: list[str] = []
    for word in command.split():
        path = Path(filled := word.format(**names))
        words += (
            map(str, sorted(path.parent.glob(path.name)))
            if "/" in word and "*" in word
            else [filled]
        )
    return words


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="holds score.py, corpus/, cases/ and models/")
    parser.add_argument("out", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--parisaocr", type=Path, help="the model in the parisaocr wheel")
    parser.add_argument("--faces", type=Path, help="a folder of fonts that were not trained on")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    names = {**vars(given), "python": sys.executable, "corpus": given.shared / "corpus"}
    names["kraken"] = given.shared / "models/arabic-print.safetensors"
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    given.out.mkdir(parents=True, exist_ok=True)
    failed = []
    for part in given.parts or PARTS:
        if not (result := given.out / f"{part}.txt").exists():
            names["out"] = mkdtemp(prefix=f"{part}-", dir=given.out)
            with (partial := result.with_suffix(".partial")).open("wb") as file:
                runs = (subprocess.run(words_of(each, names), stdout=file) for each in PARTS[part])
                if (part == "parisaocr" and not given.parisaocr) or any(r.returncode for r in runs):
                    failed.append(part)
                    continue
            partial.rename(result)
        print(f"## {part}\n{result.read_text('utf-8')}", flush=True)
    sys.exit(f"not measured: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
