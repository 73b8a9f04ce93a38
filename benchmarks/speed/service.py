"""Many clients against one server, beside `arabprep ocr` on the same pages and cores.

python -m benchmarks service PAGES... [--clients 20] [--count 200]
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from benchmarks.server import Server, finished, running

POLL_SECONDS = 1.0  # as the web page asks


def send(server: Server, pages: list[Path]) -> dict[str, str]:
    """Act as one client: send a page, wait, fetch its text, and send the next."""
    texts = {}
    with server.client() as client:
        for page in pages:
            sent = client.post("documents", files={"file": (page.name, page.read_bytes())})
            document = sent.raise_for_status().json()["id"]
            finished(client, document, POLL_SECONDS)
            texts[page.stem] = client.get(f"documents/{document}/txt").raise_for_status().text
    return texts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, nargs="+")
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--count", type=int, default=200)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, chosen = Path(name), enumerate(islice(cycle(arguments.pages), arguments.count))
        pages = [Path(shutil.copy(page, folder / f"{n}{page.suffix}")) for n, page in chosen]
        started = time.perf_counter()
        command = ["arabprep", "ocr", "--engine", "builtin"]  # which the server reads with
        subprocess.run([*command, *pages, "-o", folder / "out"], capture_output=True, check=True)
        alone = time.perf_counter() - started
        with running(folder / "data") as server, ThreadPoolExecutor(arguments.clients) as clients:
            started, waits = time.perf_counter(), []
            shares = (pages[n :: arguments.clients] for n in range(arguments.clients))
            working = [clients.submit(partial(send, server, share)) for share in shares]
            with server.client() as visitor:
                while not all(each.done() for each in working):
                    asked = time.perf_counter()
                    for path in (server.url, "session", "documents?limit=49"):
                        visitor.get(path).raise_for_status()
                    waits.append(time.perf_counter() - asked)
                    time.sleep(POLL_SECONDS)
            served = time.perf_counter() - started
        texts = {stem: text for each in working for stem, text in each.result().items()}
        same = sum(
            texts.get(p.stem) == (folder / "out" / f"{p.stem}.txt").read_text("utf-8")
            for p in pages
        )
    print(f"{same} of {len(pages)} pages came back with the text of `arabprep ocr`")
    print(
        f"throughput: {alone / served:.2f} of `arabprep ocr` ({alone:.0f} s against {served:.0f} s)"
    )
    median, most, longest = 1000 * np.percentile(waits, (50, 95, 100))
    print(
        f"the page with its history: median {median:.0f} ms, 95% {most:.0f}, longest {longest:.0f}"
    )


if __name__ == "__main__":
    main()
