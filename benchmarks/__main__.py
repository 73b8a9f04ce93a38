"""One entry for all benchmarks: python -m benchmarks NAME [ARGUMENTS]"""

import ast
import runpy
import sys
from pathlib import Path

# These serve the others, and measure nothing themselves.
HELPERS = {
    "__main__",
    "contenders",
    "detector_ocr",
    "meter",
    "peer_maps",
    "server",
    "sheets",
    "uvdoc",
}


def main() -> None:
    paths = sorted(Path(__file__).parent.glob("*.py"))
    found = {path.stem: path for path in paths if path.stem not in HELPERS}
    if len(sys.argv) > 1 and sys.argv[1] in found:
        runpy.run_module(f"benchmarks.{sys.argv.pop(1)}", run_name="__main__", alter_sys=True)
        return
    print(__doc__, end="\n\n")
    for name, path in found.items():
        summary = ast.get_docstring(ast.parse(path.read_text("utf-8"))) or ""
        print(f"  {name:14}{summary.splitlines()[0]}")
    sys.exit(0 if sys.argv[1:] in ([], ["--help"], ["-h"]) else 2)


main()
