"""Count the pages of each category, by folder and by the first letters of their names.

python -m benchmarks categories FOLDER...
"""

import argparse
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import arabprep

SUFFIXES = (".png", ".jpg", ".tif", ".pdf")


def category_of(path: Path) -> str:
    return str(arabprep.process(arabprep.load_pixels(path, 0)).category)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    with ProcessPoolExecutor() as pool:
        for folder in parser.parse_args().folders:
            paths = [path for path in sorted(folder.iterdir()) if path.suffix in SUFFIXES]
            found = list(pool.map(category_of, paths))
            print(folder.name, dict(Counter(found)))
            books = [re.split(r"[^A-Za-z]", path.name)[0] for path in paths]
            for category in sorted(set(found)) if len(set(found)) > 1 else ():
                own = Counter(b for b, each in zip(books, found, strict=True) if each == category)
                print(f"    {category}: {dict(own)}")


if __name__ == "__main__":
    main()
