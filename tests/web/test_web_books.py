"""Changing documents, pages and lines through the API, and what the downloads then hold."""

import io
import mimetypes
import sqlite3
import time
import zipfile
from contextlib import closing
from types import SimpleNamespace

import docx
import numpy as np
import pikepdf
import pytest
from fastapi.testclient import TestClient
from hosts import bent_page, cer, encoded, in_pdfium, kufi_page, send
from lxml import etree
from PIL import Image

from arabprep.web.app import create_app
from arabprep.web.settings import Settings
from benchmarks.server import finished, running


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("web") / "data", "-j", 1) as server:
        yield server


@pytest.fixture(scope="module")
def client(server):
    with server.client() as client:
        yield client


def read(client, content=None, name="a.png", **options):
    sent = send(client, content or encoded(bent_page().image), name, **options)
    return f"documents/{finished(client, sent.json()['id'])['id']}"


def wait(client, path):
    return finished(client, path.removeprefix("documents/"))


def lines_of(client, path, page=1):
    return client.get(f"{path}/pages/{page}").json()["lines"]


def uploads(server):
    return sum(not path.suffix for path in (server.data / "uploads").iterdir())


def word_boxes(client, path, line):
    root = etree.fromstring(client.get(f"{path}/alto").content)
    strings = root.findall(".//{*}TextLine")[line].iterfind("{*}String")
    return [(each.get("CONTENT"), each.get("HPOS"), each.get("WIDTH")) for each in strings]


def test_a_correction_keeps_the_boxes_of_unchanged_words(client):
    path = read(client)
    before = word_boxes(client, path, 1)
    words = [each[0] for each in before]
    client.put(
        f"{path}/pages/1/lines/2", json={"text": " ".join([words[0], "أ ب", *words[2:], "ج"])}
    )
    after = word_boxes(client, path, 1)
    assert [after[0], *after[3:-1]] == [before[0], *before[2:]]
    assert int(before[0][1]) > int(after[1][1]) > int(after[2][1]) > int(before[2][1])


def test_a_correction_from_a_stale_text_is_refused_and_a_retry_is_not(client):
    path = read(client)
    line = lines_of(client, path)[0]
    route, base = f"{path}/lines/{line['id']}", line["text"]
    assert all(client.put(route, json={"text": "أول", "base": base}).is_success for _ in range(2))
    refused = client.put(route, json={"text": "ثان", "base": base})
    assert (refused.status_code, refused.json()["text"]) == (409, "أول")
    reverted = client.put(route, json={"text": None, "base": "أول"}).json()
    assert (reverted["text"], reverted["checked"]) == (base, False)


def test_photos_become_one_book_whose_pages_move_with_their_corrections(client, server):
    path, pages = read(client), [bent_page(), kufi_page(1, 4), kufi_page(2, 4)]
    for page in pages[1:]:
        assert client.post(
            f"{path}/pages", files={"file": ("a.png", encoded(page.image))}
        ).is_success
    ids = [each["id"] for each in wait(client, path)["page_states"]]
    line = lines_of(client, path)[0]["id"]
    assert client.patch(path, json={"order": ids[:2]}).status_code == 409
    client.patch(path, json={"order": ids[::-1], "name": "../كتاب 1.5 <b>"}).raise_for_status()
    client.put(f"{path}/lines/{line}", json={"text": "زعفران"}).raise_for_status()
    texts = client.get(f"{path}/txt").text.split("\f")
    assert cer(texts[0], pages[2].text) < 8 and texts[2].startswith("زعفران")
    assert "زعفران" in client.get(f"{path}/md").text
    word = docx.Document(io.BytesIO(client.get(f"{path}/docx").content))
    assert any("زعفران" in each.text for each in word.paragraphs)
    names = zipfile.ZipFile(io.BytesIO(client.get(f"{path}/all").content)).namelist()
    assert len(names) == len(set(names)) == 3 + 4 + 3 * 4 and not any("../" in n for n in names)
    everything = zipfile.ZipFile(io.BytesIO(client.get("export").content)).namelist()
    assert all(any(each.endswith(name) for each in everything) for name in names)
    files = uploads(server)
    assert client.delete(f"{path}/pages/1").status_code == 204
    assert client.get(f"{path}/txt").text.split("\f") == texts[1:]
    client.delete(path)
    assert uploads(server) == files - 3


def test_a_page_is_turned_and_read_in_another_language_and_keeps_its_corrections(client):
    path = read(client, encoded(np.rot90(bent_page().image)))
    first = lines_of(client, path)
    client.put(f"{path}/pages/1/lines/3", json={"text": "في الزعفران"})
    hit = client.get("search?q=الصيادين").json()
    assert abs(next(h["angle"] for h in hit if h["id"] in path) + 90) < 15
    for upside_down in (True, False):
        client.patch(f"{path}/pages/1", json={"turn": 180}).raise_for_status()
        wait(client, path)
        text = client.get(f"{path}/txt").text
        assert text.count("في الزعفران") == 1
        assert (cer(text, bent_page().text) > 50) == upside_down
    assert lines_of(client, path)[2]["id"] == first[2]["id"]
    client.patch(f"{path}/pages/1", json={"lang": "fas"})
    assert wait(client, path)["page_states"][0]["lang"] == "fas"
    text = client.get(f"{path}/txt").text
    assert "ی" in text and text.count("ي") == 1
    assert client.patch(f"{path}/pages/1", json={"lang": "xyz"}).status_code == 422


def test_a_line_is_deleted_and_drawn_again_in_its_place(client):
    path = read(client)
    before = lines_of(client, path)
    client.put(f"{path}/pages/1/lines/5", json={"text": "زعفران"})
    assert client.delete(f"{path}/lines/{before[2]['id']}").status_code == 204
    assert client.get(f"{path}/txt").text.splitlines()[3] == "زعفران"
    assert client.put(f"{path}/lines/{before[2]['id']}", json={"text": "نص"}).status_code == 409
    outline = np.array(before[2]["flat"])
    box = [*outline.min(axis=0).tolist(), *np.ptp(outline, axis=0).tolist()]
    assert (
        cer(
            client.post(f"{path}/pages/1/lines", json={"box": box}).json()["text"],
            before[2]["text"],
        )
        < 8
    )
    after = client.get(f"{path}/txt").text.splitlines()
    assert cer(after[2], before[2]["text"]) < 8 and after[4] == "زعفران"
    assert client.post(f"{path}/pages/1/lines", json={"box": [0, 0, 9, 9]}).status_code == 422


def test_deleted_and_drawn_lines_outlast_reading_again(client):
    path = read(client)
    before = lines_of(client, path)
    for line in before[1:3] + before[4:5]:
        client.delete(f"{path}/lines/{line['id']}")
    corners = np.vstack([line["flat"] for line in before[1:3]])
    box = [*corners.min(axis=0).tolist(), *np.ptp(corners, axis=0).tolist()]
    drawn = client.post(f"{path}/pages/1/lines", json={"box": box}).json()
    wanted = [line["id"] for line in (before[0], drawn, before[3], *before[5:])]
    for change in ({"colour": True}, {"turn": 180}):
        assert [line["id"] for line in lines_of(client, path)] == wanted
        assert client.patch(f"{path}/pages/1", json=change).is_success
        wait(client, path)
    # Upside down, a scrap of a line may be found by itself.
    lengths = {line["id"]: np.ptp(line["flat"], axis=0)[0] for line in lines_of(client, path)}
    assert {key for key, length in lengths.items() if length > 150} == set(wanted)


def test_scripts_are_served_as_such_whatever_the_system_says(tmp_path):
    mimetypes.add_type("text/plain", ".js")
    app = create_app(SimpleNamespace(settings=Settings(data=tmp_path, job=None)))
    answer = TestClient(app, base_url="http://127.0.0.1").get("/static/main.js")
    assert answer.headers["content-type"].startswith("text/javascript")


def test_rubrics_stay_red(client):
    image = np.dstack([bent_page().image] * 3)
    image[: len(image) // 2, :, 0] = image[: len(image) // 2, :, 0].clip(200)
    path = read(client, encoded(image), colour="true")
    flat = np.array(Image.open(io.BytesIO(client.get(f"{path}/pages/1/flat").content)), int)
    assert (flat[..., 0] - flat[..., 1] > 100).mean() > 0.005
    assert cer(client.get(f"{path}/txt").text, bent_page().text) < 8


def test_an_uploaded_pdf_comes_back_with_its_title_and_bookmarks(client):
    Image.fromarray(bent_page().image).save(file := io.BytesIO(), "PDF", resolution=150)
    with pikepdf.open(file) as pdf:
        pdf.docinfo.Title = "كتاب"
        with pdf.open_outline() as outline:
            outline.root.append(pikepdf.OutlineItem("الباب", 0))
        pdf.save(file := io.BytesIO())
    content = client.get(f"{read(client, file.getvalue(), 'a.pdf')}/pdf").content
    with pikepdf.open(io.BytesIO(content)) as pdf:
        assert (pdf.docinfo.Title, pdf.open_outline().root[0].title) == ("كتاب", "الباب")
    assert cer(in_pdfium(content), bent_page().text) < 8


@pytest.mark.parametrize("kind", ["plain", "exif", "pdf", "second page"])
def test_xml_names_an_image_that_fits_and_that_the_user_has(client, kind):
    image, file, exif = Image.fromarray(bent_page().image), io.BytesIO(), Image.Exif()
    exif[0x0112] = 6
    name, picture, how = {
        "plain": ("a.png", image, {}),
        "exif": ("a.jpeg", image.rotate(90, expand=True), {"exif": exif}),
        "pdf": ("a.pdf", image, {"resolution": 150}),
        "second page": (
            "a.tiff",
            image.resize((99, 99)),
            {"save_all": True, "append_images": [image]},
        ),
    }[kind]
    picture.save(file, name[2:], **how)
    path = read(client, file.getvalue(), name)
    page = "&page=2" * (kind == "second page")
    content, files = client.get(f"{path}/page?image=true{page}").content, {name: file.getvalue()}
    if kind != "plain":
        archive = zipfile.ZipFile(io.BytesIO(content))
        files = {each: archive.read(each) for each in archive.namelist()}
        content = next(iter(files.values()))
        assert client.get(f"{path}/image?{page}").content in files.values()
    for xml in content, client.get(f"{path}/page?{page}").content:
        sheet = etree.fromstring(xml).find("{*}Page")
        size = Image.open(io.BytesIO(files[sheet.get("imageFilename")])).size
        assert size == (int(sheet.get("imageWidth")), int(sheet.get("imageHeight")))


def test_a_download_that_is_answered_416_leaves_no_file(client, server):
    answer = client.get(f"{read(client)}/alto", headers={"Range": "bytes=99999999-"})
    assert answer.status_code == 416
    until = time.monotonic() + 30
    while list(server.data.rglob("*.partial")):
        assert time.monotonic() < until


def test_the_search_counts_its_hits_goes_on_and_finds_numbers_and_latin(client):
    path = read(client, encoded(kufi_page(0).image))
    for line in range(1, 13):
        client.put(f"{path}/pages/1/lines/{line}", json={"text": f"قرنفل ١٩{line:02} Leiden"})
    for query in "قرنفل", "leiden":
        pages = [client.get("search", params={"q": query, "top": 7, "offset": n}) for n in (0, 7)]
        hits = [hit for each in pages for hit in each.json()]
        assert sorted(hit["line"] for hit in hits if hit["score"] == 1) == list(range(1, 13))
        assert int(pages[0].headers["x-total-count"]) >= 12
    assert [hit["line"] for hit in client.get("search?q=1905").json()] == [5]
    assert client.get("search?q=190").json() == []


def test_a_database_of_version_1_opens_whole(released, tmp_path, monkeypatch):
    def results(client, path):
        routes = "txt", "png", "pages/1/photo", "pages/1/thumbnail"
        return [client.get(f"{path}/{each}").raise_for_status().content for each in routes]

    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", released)
        with running(tmp_path / "data", "-j", 1) as server, server.client() as client:
            path = read(client, lang="ara+eng", crop="0,0,1,0.9")
            client.put(f"{path}/pages/1/lines/2", json={"text": "زعفران"})
            hits = client.get("search?q=الصيادين").json()
            before, about = results(client, path), client.get(path).json()
            waiting = send(client, encoded(bent_page().image)).json()["id"]
            server.process.kill()
    with closing(sqlite3.connect(tmp_path / "data/arabprep.sqlite")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)
    with running(tmp_path / "data", "-j", 1) as server, server.client() as client:
        assert results(client, path) == before
        now = client.get(path).json()
        assert all(now[key] == value for key, value in about.items() if key != "page_states")
        assert hits[0]["box"] in [hit["box"] for hit in client.get("search?q=الصيادين").json()]
        assert finished(client, waiting)["state"] == "done"
        assert client.get(f"{path}/all").is_success
        for change in {"lang": "ara"}, {"colour": True}:
            client.patch(f"{path}/pages/1", json=change)
            assert wait(client, path)["page_states"][0]["warnings"] == []
            assert [line["checked"] for line in lines_of(client, path)[:3]] == [False, True, False]
