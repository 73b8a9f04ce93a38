"""Time `arabprep review` on the record of a very large batch.

python -m benchmarks review [--pages N]
"""

import argparse
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from arabprep.batch.record import RECORD_NAME
from benchmarks.speed.peers import ROOT, run_command

ARABPREP = sys.executable, "-m", "arabprep"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pages", type=int, default=100_000)
    pages = parser.parse_args().pages
    with TemporaryDirectory() as name:
        folder = Path(name)
        run_command([*ARABPREP, "ocr", ROOT / "samples/curl.jpg", "--engine=builtin", "-o", folder])
        entry = json.loads((record := folder / RECORD_NAME).read_bytes())
        own = ({"input": f"{folder}/{n}.jpg", "estimated_cer": n % 97 / 3} for n in range(pages))
        record.write_text("".join(json.dumps(entry | each) + "\n" for each in own))
        files: list[str | Path] = ["--report", folder / "a.html", "--csv", folder / "a.csv"]
        for label, flags in ("alone", []), ("with both files", files):
            seconds, peak = run_command([*ARABPREP, "review", folder, *flags])
            print(f"review of {pages} pages, {label}: {seconds:.1f} s, {peak:.0f} MB")


if __name__ == "__main__":
    main()
