"""How many pages of headings, lists, notes and tables come out as Markdown of the right shape.

python -m benchmarks kinds [KIND...] [--first 3000] [--seeds 50] [--engine builtin]
"""

import argparse

import arabprep
from arabprep.engines.engine import read_text
from synth.kinds import KINDS, page_of_kind, shape_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--first", type=int, default=3000, help="the first seed")
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--engine", default="builtin")
    given = parser.parse_args()
    engine = arabprep.load_engine(given.engine, arabprep.EngineSettings())
    for kind in given.kinds or KINDS:
        wrong = []
        for seed in range(given.first, given.first + given.seeds):
            image, truth = page_of_kind(kind, seed)
            found = arabprep.to_markdown(read_text(arabprep.process(image), engine, words=True))
            wrong += [seed] * (shape_of(found) != shape_of(truth))
        print(f"{kind}: {given.seeds - len(wrong)} of {given.seeds}; wrong: {wrong}", flush=True)


if __name__ == "__main__":
    main()
