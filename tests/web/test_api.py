"""The HTTP API of a real server, for one person."""

import io
import shutil
import socket
import sqlite3
import zipfile
from contextlib import closing
from urllib.parse import unquote, urlsplit

import pytest
from hosts import arabprep_command, bent_page, cer, encoded, first_on_path, in_pdfium, send
from lxml import etree
from PIL import Image

from arabprep.formats.text.transcriptions import read_truth
from arabprep.teaching.transcribed import transcribed_examples
from benchmarks.server import finished, running

NAME = 'صفحة "<b>; 1.png'
CORRECTION = "سطر <i>&amp; زعفران"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running(
        tmp_path_factory.mktemp("web") / "data", "--max-upload", 2, "--max-pages", 3
    ) as server:
        yield server


@pytest.fixture(scope="module")
def client(server):
    with server.client() as client:
        yield client


@pytest.fixture(scope="module")
def document(client):
    return finished(client, send(client, encoded(bent_page().image), f"../x/{NAME}").json()["id"])[
        "id"
    ]


def test_a_result_waits_until_it_is_what_ocr_reads(client, tmp_path):
    (tmp_path / "a.png").write_bytes(encoded(bent_page(seed=2).image))
    sent = send(client, (tmp_path / "a.png").read_bytes())
    path = f"documents/{sent.json()['id']}"
    assert (sent.status_code, client.get(f"{path}/txt").status_code) == (202, 409)
    assert finished(client, sent.json()["id"])["state"] == "done"
    own = arabprep_command("ocr", tmp_path / "a.png", "--engine", "builtin").stdout
    assert client.get(f"{path}/txt").text == own


def test_every_download_holds_a_correction_and_serves_as_truth(client, document, tmp_path):
    path = f"documents/{document}"
    assert client.put(f"{path}/pages/1/lines/2", json={"text": f" {CORRECTION}\n"}).is_success
    assert client.get(f"{path}/txt").text.splitlines()[1] == CORRECTION
    assert "زعفران" in in_pdfium(client.get(f"{path}/pdf").content)
    shown = "".join(etree.fromstring(client.get(f"{path}/hocr").content).itertext())
    assert CORRECTION in " ".join(shown.split())
    for kind in ("page", "alto"):
        answer = client.get(f"{path}/{kind}")
        name = unquote(answer.headers["content-disposition"].partition("''")[2])
        (tmp_path / name).write_bytes(answer.content)
        (tmp_path / name).with_suffix(".png").write_bytes(encoded(bent_page().image))
        assert (
            read_truth(tmp_path / name)[0].splitlines()
            == client.get(f"{path}/txt").text.splitlines()
        )
        found = transcribed_examples(tmp_path / name)
        assert ([each.text for each in found.examples], found.unchecked) == ([CORRECTION], 6)
    (hit,) = [hit for hit in client.get("search?q=زعفران").json() if hit["score"] == 1]
    assert (hit["id"], hit["line"]) == (document, 2)


def test_search_finds_a_word_where_it_lies(client, document):
    hit = next(hit for hit in client.get("search?q=الصَّيادين").json() if hit["id"] == document)
    (x, y, width, height), (across, down) = hit["box"], bent_page().centres["الصيادين"]
    assert x < across < x + width and y < down < y + height
    assert client.get("search?q=...").status_code == 422


def test_accuracy_before_and_after(client, document):
    found = client.post(
        f"documents/{document}/pages/1/accuracy", json={"text": bent_page().text}
    ).json()
    assert found["before"] < 90 < found["after"]


def test_a_crop_is_read_alone_and_described_in_the_whole_image(client):
    image = bent_page().image
    both = Image.new("L", (image.shape[1], 2 * len(image)))
    both.paste(Image.fromarray(bent_page(seed=2).image))
    both.paste(Image.fromarray(image), (0, len(image)))
    sent = send(client, encoded(both), crop="0,0.5,1,0.5")
    path = f"documents/{finished(client, sent.json()['id'])['id']}"
    assert cer(client.get(f"{path}/txt").text, bent_page().text) < 8
    assert min(
        y for line in client.get(f"{path}/pages/1").json()["lines"] for _, y in line["photo"]
    ) > len(image)


def test_a_book_with_a_page_that_fails(client):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("1.png", encoded(bent_page().image)[:900])
        archive.writestr("2.png", encoded(bent_page().image))
    state = finished(client, send(client, file.getvalue(), "book.zip").json()["id"])
    path = f"documents/{state['id']}"
    assert (state["state"], state["done"], state["failed"], state["first_read"]) == (
        "done",
        1,
        1,
        2,
    )
    assert "book.zip" in state["error"] and "/" not in state["error"]
    assert client.get(f"{path}/txt").text.startswith("\f")
    assert cer(in_pdfium(client.get(f"{path}/pdf").content), bent_page().text) < 8
    names = zipfile.ZipFile(io.BytesIO(client.get(f"{path}/alto").content)).namelist()
    assert names == ["book-0002.xml", "book-0002.png"]
    assert client.get(f"{path}/alto?page=1").status_code == 409


def test_deleting_removes_every_trace_even_while_it_is_read(client, server):
    documents = [send(client, encoded(bent_page().image)).json()["id"] for _ in range(3)]
    assert client.delete(f"documents/{documents[0]}").status_code == 204
    for document in documents[1:]:
        finished(client, document)
        client.delete(f"documents/{document}")
    assert {client.get(f"documents/{each}").status_code for each in documents} == {404}
    assert not {path.name for path in server.data.rglob("*")} & set(documents)
    assert not any(
        documents[-1].encode() in path.read_bytes() for path in server.data.glob("*.sqlite*")
    )
    with closing(sqlite3.connect(server.data / "arabprep.sqlite")) as db:
        assert not db.execute(
            "SELECT 1 FROM products WHERE page NOT IN (SELECT id FROM pages)"
        ).fetchall()


@pytest.mark.parametrize(
    ("content", "options", "status", "said"),
    [
        (b"", {}, 422, "a.png is empty"),
        (b"words" * 99, {}, 422, "a.png is not an image"),
        (b"0" * 2_000_001, {}, 413, "2 MB"),
        (4, {}, 413, "4 pages, and the limit is 3"),
        (1, {"lang": "../eng"}, 422, "not installed"),
        (1, {"lang": "xyz"}, 422, "not installed"),
        (1, {"crop": "0,0,2,nan"}, 422, "crop is"),
        (1, {"language": "fas"}, 422, "no option"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_upload_is_refused_with_its_reason(client, server, content, options, status, said):
    if isinstance(content, int):
        page, file = Image.new("L", (50, 50)), io.BytesIO()
        page.save(file, "TIFF", save_all=True, append_images=[page] * (content - 1))
        content = file.getvalue()
    answer = send(client, content, **options)
    assert (answer.status_code, said in answer.json()["detail"]) == (status, True), answer.text
    assert not list(server.data.rglob("*.partial"))


def test_a_huge_upload_is_refused_before_it_is_sent_or_as_it_streams(client, server):
    with socket.create_connection(("127.0.0.1", urlsplit(server.url).port), 10) as connection:
        connection.sendall(
            b"POST /api/documents HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000000\r\n\r\n"
        )
        assert b" 413 " in connection.recv(100)
    start = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    kind = {"Content-Type": "multipart/form-data; boundary=x"}
    assert (
        client.post("documents", content=iter([start, b"0" * 2_100_000]), headers=kind).status_code
        == 413
    )


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "pages.example"},
        {"Host": "localhost.example"},
        {"Origin": "http://pages.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
    ids=str,
)
def test_other_sites_and_hosts_are_refused(client, document, headers):
    for method in ("GET", "DELETE"):
        assert client.request(method, f"documents/{document}", headers=headers).status_code == 403
    assert client.get(f"documents/{document}").is_success


def test_the_queue_and_the_stored_bytes_have_limits(tmp_path):
    page = encoded(bent_page().image)
    with (
        running(tmp_path / "data", "--max-queue", 2, "--max-stored", 1, "-j", 1) as server,
        server.client() as client,
    ):
        answers = [send(client, page) for _ in range(3)]
        assert [each.status_code for each in answers] == [202, 202, 429]
        assert "queue is full" in answers[2].text and answers[2].headers["retry-after"]
        finished(client, answers[1].json()["id"])
        assert "limit of 1 MB" in send(client, page + b"\0" * 900_000).text


def test_a_page_that_overruns_fails_alone(tmp_path, monkeypatch):
    real = shutil.which("tesseract")
    (tmp_path / "tesseract").write_text(
        f'#!/bin/sh\n[ "$1" = --list-langs ] || sleep 99\n{real} "$@"\n'
    )
    (tmp_path / "tesseract").chmod(0o755)
    monkeypatch.setenv("PATH", first_on_path(tmp_path)["PATH"])
    flags = "--timeout", 5, "-j", 1, "--engine", "tesseract"
    with running(tmp_path / "data", *flags) as server, server.client() as client:
        state = finished(client, send(client, encoded(bent_page().image)).json()["id"])
        assert (state["state"], "not finished after 5" in state["error"]) == ("failed", True)
        assert finished(client, send(client, encoded(Image.new("L", (99, 99), 255))).json()["id"])[
            "done"
        ]


def test_a_server_killed_with_twenty_pages_queued_finishes_them_all(tmp_path):
    page = bent_page(lines=3, width=600)
    with running(tmp_path / "data", "-j", 1) as server, server.client() as client:
        content = encoded(page.image)
        documents = [send(client, content).json()["id"] for _ in range(32)]
        states = [each["state"] for each in client.get("documents").json()]
        server.process.kill()
    assert len(states) - states.count("done") >= 20
    assert "running" in states
    with running(tmp_path / "data") as server, server.client() as client:
        for document in documents:
            assert finished(client, document)["state"] == "done"
            assert cer(client.get(f"documents/{document}/txt").text, page.text) < 10


def test_a_folder_serves_one_server_and_a_newer_database_none(server, tmp_path):
    assert (
        "another server"
        in arabprep_command("serve", "--port", 0, "--data", server.data, status=2).stderr
    )
    port = urlsplit(server.url).port
    assert (
        "--port" in arabprep_command("serve", "--port", port, "--data", tmp_path, status=1).stderr
    )
    with closing(sqlite3.connect(tmp_path / "arabprep.sqlite")) as db:
        db.execute("PRAGMA user_version = 4")
    assert "version 4" in arabprep_command("serve", "--data", tmp_path, status=1).stderr
