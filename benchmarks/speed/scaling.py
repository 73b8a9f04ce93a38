"""How a batch scales: with pages, with jobs, and with the size of a page.

    python -m benchmarks scaling [FOLDER] [--command dewarp] [--pages 50 500] [--part pages]

The batches repeat the pages of FOLDER. Memory is the peak resident size of the largest process,
which is a worker; the parent's is given apart. Linux only.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import click

SAMPLES = Path(__file__).parents[2] / "samples"
PARTS = ("pages", "jobs", "size")
COMMANDS = {name: [name] for name in ("dewarp", "segment", "ocr")}
COMMANDS["builtin"] = ["ocr", "--engine", "builtin"]
MEGAPIXELS = (9, 60)
SAMPLING_SECONDS = 0.02


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    worker_megabytes: float
    parent_megabytes: float


def measure(command: str, folder: Path, jobs: int) -> Cost:
    """Run the command line over `folder`, and watch the parent and its workers from outside."""
    parent_megabytes = 0.0
    with tempfile.TemporaryDirectory() as output:
        words = [*COMMANDS[command], str(folder), "-o", output, f"-j{jobs}"]
        call = [sys.executable, "-m", "arabprep", *words]
        started = time.monotonic()
        process = subprocess.Popen(call, stderr=subprocess.DEVNULL)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            parent_megabytes = max(parent_megabytes, _peak_megabytes(process.pid))
            time.sleep(SAMPLING_SECONDS)
        seconds = time.monotonic() - started
    _, process.returncode, usage = ended
    if process.returncode:
        raise click.ClickException(f"arabprep {command} failed on {folder}")
    cpu_seconds = usage.ru_utime + usage.ru_stime  # with every process that it waited for
    return Cost(seconds, cpu_seconds, usage.ru_maxrss / 1024, parent_megabytes)


def _peak_megabytes(pid: int) -> float:
    rows = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(row.split()[1]) / 1024 for row in rows if row.startswith("VmHWM")), 0)


def repeat(images: list[Path], count: int, scratch: Path) -> Path:
    """A new folder of `count` links to `images`."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    for number, image in enumerate(islice(cycle(images), count)):
        (folder / f"{number}{image.suffix}").symlink_to(image.resolve())
    return folder


def with_pages(command: str, images: list[Path], counts: tuple[int, int], scratch: Path) -> None:
    few, many = (measure(command, repeat(images, count, scratch), jobs=1) for count in counts)
    for count, cost in zip(counts, (few, many), strict=True):
        click.echo(
            f"{count} pages: {cost.cpu_seconds / count:.3f} CPU s a page, "
            f"worker {cost.worker_megabytes:.0f} MB, parent {cost.parent_megabytes:.0f} MB"
        )
    time_ratio = many.cpu_seconds / counts[1] / (few.cpu_seconds / counts[0])
    memory_ratio = many.worker_megabytes / few.worker_megabytes
    click.echo(f"many to few: time a page {time_ratio:.2f}, memory {memory_ratio:.2f}")


def with_jobs(command: str, images: list[Path], count: int, scratch: Path) -> None:
    folder = repeat(images, count, scratch)
    one, two = (measure(command, folder, jobs) for jobs in (1, 2))
    click.echo(
        f"two jobs are {one.seconds / two.seconds:.2f} times as fast as one on {count} pages "
        f"({one.cpu_seconds / one.seconds:.2f} and {two.cpu_seconds / two.seconds:.2f} cores busy, "
        f"CPU time {two.cpu_seconds / one.cpu_seconds:.2f} times as much)"
    )


def with_size(command: str, image: Path, scratch: Path) -> None:
    # In a process of its own, since a child's peak memory starts from its parent's.
    enlarge = (
        "import sys, cv2; image = cv2.imread(sys.argv[1]); "
        "scale = (3e6 * int(sys.argv[3]) / image.size) ** 0.5; "
        "cv2.imwrite(sys.argv[2], cv2.resize(image, None, fx=scale, fy=scale))"
    )
    for megapixels in MEGAPIXELS:
        large = scratch / f"{megapixels}.jpg"
        subprocess.run([sys.executable, "-c", enlarge, image, large, str(megapixels)], check=True)
        cost = measure(command, large, jobs=1)
        click.echo(
            f"{image.name} at {megapixels} megapixels: {cost.cpu_seconds:.1f} CPU s, "
            f"worker {cost.worker_megabytes:.0f} MB, parent {cost.parent_megabytes:.0f} MB"
        )


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path), default=SAMPLES)
@click.option("--command", type=click.Choice(list(COMMANDS)), default="dewarp")
@click.option("--pages", type=(int, int), default=(50, 500), help="A small batch and a large one.")
@click.option("--part", "parts", type=click.Choice(PARTS), multiple=True, default=PARTS)
def main(folder: Path, command: str, pages: tuple[int, int], parts: tuple[str, ...]) -> None:
    images = sorted(path for path in folder.iterdir() if path.suffix in (".png", ".jpg"))
    if not images:
        raise click.UsageError(f"{folder} holds no .png or .jpg pages.")
    with tempfile.TemporaryDirectory() as scratch:
        if "pages" in parts:
            with_pages(command, images, pages, Path(scratch))
        if "jobs" in parts:
            with_jobs(command, images, pages[0], Path(scratch))
        if "size" in parts:
            photos = [image for image in images if "photo" in image.stem]  # the costliest kind
            with_size(command, (photos or images)[0], Path(scratch))


if __name__ == "__main__":
    main()
