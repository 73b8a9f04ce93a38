"""One entry for all benchmarks: python -m benchmarks NAME [ARGUMENTS]"""

import ast
import runpy
import sys
from pathlib import Path

ROOT = Path(__file__).parent
# These serve the others, and measure nothing themselves.
HELPERS = {
    "__init__",
    "__main__",
    "contenders",
    "detector_ocr",
    "meter",
    "peer_maps",
    "server",
    "sheets",
    "uvdoc",
}
COMMAND_NAMES = {"corpus": "accuracy"}  # where a command is not named after its file


def main() -> None:
    paths = [*sorted(ROOT.glob("*.py")), *sorted(ROOT.glob("*/*.py"))]
    found = {COMMAND_NAMES.get(p.stem, p.stem): p for p in paths if p.stem not in HELPERS}
    if len(sys.argv) > 1 and sys.argv[1] in found:
        parts = found[sys.argv.pop(1)].relative_to(ROOT.parent).with_suffix("").parts
        runpy.run_module(".".join(parts), run_name="__main__", alter_sys=True)
        return
    print(__doc__, end="\n\n")
    folder = ROOT
    for name, path in found.items():
        if path.parent != folder:
            folder = path.parent
            print(f"\n{folder.name}/")
        summary = ast.get_docstring(ast.parse(path.read_text("utf-8"))) or ""
        print(f"  {name:14}{summary.splitlines()[0]}")
    sys.exit(0 if sys.argv[1:] in ([], ["--help"], ["-h"]) else 2)


main()
