"""A real `arabprep serve` on a free port of the loopback address, for tests and benchmarks."""

import re
import subprocess
import sysconfig
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx

PATIENCE = 300  # seconds


@dataclass(frozen=True)
class Server:
    url: str
    data: Path
    process: "subprocess.Popen[bytes]"

    def client(self, token: str | None = None) -> httpx.Client:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.Client(
            base_url=f"{self.url}api", headers=headers, timeout=PATIENCE, trust_env=False
        )


@contextmanager
def running(data: Path, *flags: object) -> Iterator[Server]:
    """Start a server and yield it. Raises at the end if it has printed a traceback."""
    program, log = Path(sysconfig.get_path("scripts"), "arabprep"), data.with_suffix(".log")
    with log.open("wb") as file:
        command = [program, "serve", "--port", 0, "--data", data, *flags]
        process = subprocess.Popen(list(map(str, command)), stderr=file)
    try:
        while not (found := re.search(r"http://\S+", log.read_text())):
            if process.poll() is not None:
                raise RuntimeError(log.read_text())
            time.sleep(0.05)
        yield Server(found[0], data, process)
    finally:
        process.terminate()
        process.wait(PATIENCE)
    if "Traceback" in log.read_text():
        raise RuntimeError(log.read_text())


def finished(client: httpx.Client, document: str, interval: float = 0.1) -> dict[str, Any]:
    """Wait until no page of the document is queued, and return the document's state."""
    until = time.monotonic() + PATIENCE
    while (state := client.get(f"documents/{document}").raise_for_status().json())["progress"] < 1:
        if time.monotonic() > until:
            raise TimeoutError(document)
        time.sleep(interval)
    return state
