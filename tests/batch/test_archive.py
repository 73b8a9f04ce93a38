"""Unattended runs: odd pages, kills, memory caps and a real cluster."""

import json
import os
import signal
import socket
import struct
import subprocess
import sys
import time
import zlib

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from arabprep import Options
from arabprep.batch.dispatch import carry_out
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Job
from arabprep.batch.keeping import LOCK_NAME
from arabprep.formats.png import encode_png
from synth.file_formats import FORMS
from synth.render import render_page
from synth.warps import warp

PAGES = 16
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
RECORD = "arabprep-run.jsonl"


def arabprep(*arguments, **options):
    command = [sys.executable, "-m", "arabprep", *map(str, arguments)]
    # A background job inherits an ignored Ctrl-C, and would pass that on.
    options.setdefault("preexec_fn", lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def finish(process, status=0):
    messages = process.communicate(timeout=300)[1]
    assert process.returncode == status, messages
    assert "Traceback" not in messages
    return messages


def outputs(folder):
    ours = (RECORD, LOCK_NAME)  # a killed run leaves its lock, which holds nobody up
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name not in ours}


def wait_for_pages(process, folder, count):
    while not (folder / RECORD).exists() or (folder / RECORD).read_bytes().count(b"\n") < count:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive") / "book"
    folder.mkdir()
    for seed in range(PAGES):
        page = render_page(5, seed=seed, width=700, margin=60).image
        (folder / f"{seed}.png").write_bytes(encode_png(warp(page, "curl", seed=seed).image))
    return folder


def segment(book, name, *more):
    """Writes beside the book, so that every run names the images by the same relative path."""
    return arabprep("segment", book, "-o", book.parent / name, "--coordinates", "flat", *more)


@pytest.fixture(scope="module")
def unbroken(book):
    finish(segment(book, "unbroken"))
    made = outputs(book.parent / "unbroken")
    assert len(made) == 2 * PAGES
    return made


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_batch_resumes_to_the_same_outputs(stop, status, book, unbroken):
    folder = book.parent / stop.name
    process = segment(book, stop.name, "--jobs", 2)
    wait_for_pages(process, folder, PAGES // 3)
    process.send_signal(stop)
    finish(process, status)
    assert outputs(folder).items() < unbroken.items()
    assert "skipped" in finish(segment(book, stop.name, "--resume"))
    assert outputs(folder) == unbroken


def test_a_cluster_that_loses_a_worker_loses_no_page(book, unbroken):
    from distributed import Client, LocalCluster

    folder = book.parent / "cluster"
    with LocalCluster(2, threads_per_worker=1, **LOOPBACK) as cluster, Client(cluster) as client:
        pids = client.run(os.getpid)
        process = segment(book, "cluster", "--scheduler", cluster.scheduler_address)
        wait_for_pages(process, folder, 2)
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert process.poll() is None
        assert len(cluster.scheduler.tasks) < PAGES // 2
        os.kill(pids[busy[0]], signal.SIGKILL)
        finish(process)
        assert pids[busy[0]] not in client.run(os.getpid).values()
    assert outputs(folder) == unbroken
    records = [json.loads(row) for row in (folder / RECORD).read_text().splitlines()]
    assert [record["status"] for record in records] == ["done"] * PAGES


def test_losing_the_scheduler_ends_the_run_with_a_remedy(book):
    from distributed import LocalCluster

    with LocalCluster(0, **LOOPBACK) as cluster:
        process = segment(book, "lost", "--scheduler", cluster.scheduler_address)
        while not cluster.scheduler.tasks:  # with no workers, they wait
            assert process.poll() is None
            time.sleep(0.01)
    assert "--resume" in finish(process, 1)


def test_a_scheduler_that_is_not_there_is_named(book):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        messages = finish(segment(book, "nowhere", "--scheduler", address), 1)
    assert f"cannot reach a Dask scheduler at {address}" in messages


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_under_2_gb_a_huge_header_is_refused_and_60_megapixels_are_done(tmp_path):
    import resource

    page = warp(render_page(20).image, "curl").image
    scale = np.sqrt(60e6 / page.size)
    (tmp_path / "large.jpg").write_bytes(
        cv2.imencode(".jpg", cv2.resize(page, None, fx=scale, fy=scale))[1].tobytes()
    )
    png = bytearray(encode_png(page))
    png[16:24] = struct.pack(">II", 100_000, 100_000)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    (tmp_path / "huge.png").write_bytes(png)

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)

    process = arabprep("segment", tmp_path, "-o", tmp_path / "out", "--jobs", 1, preexec_fn=cap)
    assert "huge.png is too large" in finish(process, 1)
    assert (tmp_path / "out" / "large.xml").read_text().count("<TextLine") == 20


def test_a_page_that_is_changed_by_its_scanning_reads_as_the_clean_one(tmp_path):
    page = render_page(6, size=48, font="Noto Naskh Arabic")
    curled = warp(page.image, "curl").image
    names = ["png", *(name for name in FORMS if name.startswith("scan-"))]
    for name in names:
        (tmp_path / f"{name}.png").write_bytes(FORMS[name](curled))
    finish(arabprep("ocr", tmp_path, "-o", tmp_path / "out"))
    texts = {name: (tmp_path / "out" / f"{name}.txt").read_text("utf-8") for name in names}
    rates = {name: Levenshtein.normalized_distance(text, page.text) for name, text in texts.items()}
    assert max(rates.values()) <= rates["png"] + 0.02 < 0.12, rates


SIDES = st.sampled_from([1, 2, 3, 17, 100, 1500])


@pytest.mark.filterwarnings("ignore:found no lines")
@pytest.mark.parametrize("kind", ["black", "white", "noise", "specks", "stripes"])
@settings(max_examples=12)
@given(height=SIDES, width=SIDES, colour=st.booleans(), flatten_only=st.booleans())
def test_an_odd_image_gives_a_result(kind, tmp_path_factory, height, width, colour, flatten_only):
    shape = (height, min(width, 10_000 // height), *[3] * colour)
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    stripes = np.where(np.indices(shape)[0] % 20 < 6, 0, 255)
    tones = {"black": 0, "white": 255, "noise": noise, "specks": 255 * (noise > 3)}
    image = np.broadcast_to(tones.get(kind, stripes), shape).astype(np.uint8)
    folder = tmp_path_factory.mktemp("odd")
    (folder / "in.png").write_bytes(encode_png(image))
    if flatten_only:
        job = Job(folder=folder, format="png", options=Options(level="page"), binary=True)
    else:
        job = Job(folder=folder, format="page", options=Options(level="word"), level="word")
    done = carry_out(job, InputPage(folder / "in.png", "out"))
    assert done.outputs and all((folder / name).stat().st_size for name in done.outputs)
