"""The most memory that any one file takes with our reader, in each of some folders.

python -m benchmarks peaks FOLDER...
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import click

METER = [sys.executable, "-S", str(Path(__file__).parents[1] / "meter.py")]
READ = [sys.executable, "-m", "arabprep", "ocr", "--engine", "builtin", "-j1"]
ENDINGS = (".jpg", ".pdf", ".png", ".tif")


def peak_megabytes(source: Path) -> float:
    with tempfile.TemporaryDirectory() as output:
        call = [*METER, *READ, str(source), "-o", output]
        status, _, megabytes = subprocess.run(call, capture_output=True, check=True).stdout.split()
    if int(status):
        raise click.ClickException(f"arabprep ocr failed on {source}")
    return float(megabytes)


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def main(folders: tuple[Path, ...]) -> None:
    for folder in folders:
        files = (each for each in folder.rglob("*") if each.suffix in ENDINGS)
        if peaks := [(peak_megabytes(each), each.name) for each in files]:
            megabytes, name = max(peaks)
            click.echo(f"{folder.name}: {megabytes:.0f} MB for {name}, of {len(peaks)} files")


if __name__ == "__main__":
    main()
