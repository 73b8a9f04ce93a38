"""Pages read from their own PAGE or ALTO with its text removed, beside `ocr` on their images.

python -m benchmarks given_lines FOLDER[:LANG]... [--engine NAME] [--keep FOLDER]
"""

import argparse
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from lxml import etree

import arabprep
from arabprep.batch.xml_pages import read_document
from arabprep.engines.engine import read_text
from benchmarks.accuracy.estimates import error_rate, pages_of


def without_text(image: Path, folder: Path) -> Path:
    """Copy the image's XML into `folder` without its text, beside a link to the image."""
    tree = etree.parse(image.with_suffix(".xml"))
    etree.strip_elements(tree, "{*}TextEquiv", with_tail=False)
    for string in tree.iter("{*}String"):
        string.set("CONTENT", "")
    (folder / image.name).symlink_to(image.absolute())
    tree.write(copy := (folder / image.name).with_suffix(".xml"), encoding="UTF-8")
    return copy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="+", help="a folder with NAME.xml and NAME.gt.txt")
    parser.add_argument("--engine", default="builtin")
    parser.add_argument("--keep", type=Path, help="a folder for the files that are written")
    given, rates = parser.parse_args(), defaultdict(list)
    for half, path, lang in pages_of(given.sets):
        engine = arabprep.load_engine(given.engine, arabprep.EngineSettings(lang=lang))
        with TemporaryDirectory() as folder:
            read = read_document(without_text(path, Path(folder)), engine, arabprep.Options())
        if given.keep:
            (given.keep / path.name).with_suffix(".xml").write_bytes(read.content)
        pages = read_text(arabprep.process(path), engine, words=False), read.page
        rates[path.parent.name, half].append([error_rate(path, page.text) for page in pages])
    for (name, half), own in rates.items():
        image, xml = np.mean(own, axis=0)
        print(f"{name}, {('tuning', 'other')[half]} half: image {image:.1f}, XML {xml:.1f}")


if __name__ == "__main__":
    main()
