"""What the release 1ce2028 has stored: a server's folder, a learnt model and an index."""

from time import sleep

import pytest
from hosts import arabprep_command, cer, encoded, good_hits, in_own_spelling, kufi_page, send
from PIL import Image
from serving import Opened

from benchmarks.server import finished, running


@pytest.fixture(scope="module")
def stored(last_released, tmp_path_factory):
    """A document with corrections, a deleted line, and the model that it has taught."""
    folder, drawn = tmp_path_factory.mktemp("upgrade"), kufi_page(0, 14)
    Image.fromarray(kufi_page(5).image).save(folder / "other.png")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", last_released)
        with running(folder / "data", "-j", 1) as server, server.client() as client:
            document = finished(client, send(client, encoded(drawn.image)).json()["id"])["id"]
            path = f"documents/{document}"
            for n, row in enumerate(in_own_spelling(drawn.text).splitlines()[:12], 1):
                client.put(f"{path}/pages/1/lines/{n}", json={"text": row}).raise_for_status()
            client.delete(f"{path}/lines/1-13").raise_for_status()
            model = f"models/{client.post(f'{path}/teach').json()['id']}"
            while client.get(model).json()["state"] in ("queued", "running"):
                sleep(0.5)
            finished(client, document)
            routes = f"{path}/txt", f"{path}/png", model, f"{model}/file"
            before = {each: client.get(each).raise_for_status().content for each in routes}
        (folder / "hand.onnx").write_bytes(before[f"{model}/file"])
        arabprep_command("index", folder / "other.png", "-o", folder / "index")
    return folder, document, before


def test_a_data_folder_opens_with_its_corrections_and_models(stored):
    folder, document, before = stored
    with running(folder / "data", "-j", 1) as server, server.client() as client:
        path = f"documents/{document}"
        assert {each: client.get(each).content for each in before} == before
        assert client.get(f"{path}/all").is_success
        lines = client.get(f"{path}/pages/1").json()["lines"]
        assert [line["checked"] for line in lines] == [True] * 12 + [False]
        order = [line["id"] for line in lines[::-1]]
        client.patch(f"{path}/pages/1", json={"order": order}).raise_for_status()
        client.patch(f"{path}/pages/1", json={"colour": True}).raise_for_status()
        assert finished(client, document)["model"]
        now = [line["text"] for line in client.get(f"{path}/pages/1").json()["lines"]]
        assert now[1:] == [line["text"] for line in lines[:12]][::-1]


def test_undo_keeps_what_a_model_has_read_since_the_edit(stored):
    folder, document, _ = stored
    with running(folder / "data", "-j", 1) as server:
        page = Opened(server, kufi_page(5).image)
        ids, untaught = page.each("id"), page.each("text")
        page.change(order=ids[::-1]).raise_for_status()
        model = finished(page.client, document)["model"]
        page.client.patch(page.path, json={"model": model}).raise_for_status()
        assert (taught := page.each("text")[::-1]) != untaught
        page.edit("undo").raise_for_status()
        assert (page.each("id"), page.each("text")) == (ids, taught)


def test_its_model_still_reads_in_the_spelling_that_it_was_taught(stored):
    flags = "--engine", "builtin", "--model", stored[0] / "hand.onnx"
    found = arabprep_command("ocr", stored[0] / "other.png", *flags).stdout
    assert cer(found, in_own_spelling(kufi_page(5).text)) < 5


def test_its_index_is_still_searched(stored):
    word = max(kufi_page(5).text.split(), key=len)
    assert good_hits(stored[0] / "index", word)
