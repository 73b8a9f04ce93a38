"""Accounts and guests on a real server."""

import sqlite3
import time
from contextlib import closing

import pytest
from hosts import arabprep_command, bent_page, encoded, send

from benchmarks.server import finished, running

PASSWORD = "كلمة سر طويلة"
WORD = "الصيادين"


def account(data, *arguments, **settings):
    return arabprep_command(
        "account", *arguments, "--data", data, input=f"{PASSWORD}\n", **settings
    )


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    data = tmp_path_factory.mktemp("web") / "data"
    for name in ("first", "second", "third"):
        account(data, "add", name)
    with running(data, "--guests") as server:
        yield server


def signed_in(server, name):
    client = server.client()
    assert client.post("session", json={"name": name, "password": PASSWORD}).is_success
    return client


def every_request(document):
    path = f"documents/{document}"
    for ending in ("", "/txt", "/pdf", "/page", "/alto", "/hocr", "/png", "/all", "/pages/1"):
        yield "GET", path + ending
    for picture in ("photo", "flat", "thumbnail"):
        yield "GET", f"{path}/pages/1/{picture}"
    yield "PUT", f"{path}/pages/1/lines/1"
    yield "POST", f"{path}/pages/1/accuracy"
    yield "GET", f"{path}/lines?q=a"
    yield "DELETE", path


def every_change(document):
    path = f"documents/{document}"
    yield "POST", f"{path}/teach"
    yield "POST", f"{path}/pages"
    yield "PUT", f"{path}/lines/1-0"
    yield "DELETE", f"{path}/lines/1-0"
    yield "DELETE", f"{path}/pages/1"


def test_nobody_else_can_read_list_search_change_or_delete_a_document(server):
    owner, other = signed_in(server, "first"), signed_in(server, "Second ")
    document = finished(owner, send(owner, encoded(bent_page().image)).json()["id"])["id"]
    assert owner.put(f"documents/{document}/pages/1/lines/2", json={"text": WORD}).is_success
    assert [each["id"] for each in owner.get("documents").json()] == [document]
    assert {hit["id"] for hit in owner.get("search", params={"q": WORD}).json()} == {document}
    own = finished(other, send(other, encoded(bent_page(seed=2).image)).json()["id"])["id"]
    for stranger in (other, server.client()):
        assert {each["id"] for each in stranger.get("documents").json()} <= {own}
        assert {hit["id"] for hit in stranger.get("search", params={"q": WORD}).json()} <= {own}
        for method, path in (*every_request(document), *every_change(document)):
            assert stranger.request(method, path, json={"text": "نص"}).status_code == 404, path
    for method, path in every_request(document):
        assert owner.request(method, path, json={"text": "نص"}).is_success, path


def test_a_guest_reads_one_page_and_has_no_history(server):
    guest = server.client()
    document = finished(guest, send(guest, encoded(bent_page().image)).json()["id"])["id"]
    assert WORD in guest.get(f"documents/{document}/txt").text
    assert guest.get("documents").json() == guest.get("search", params={"q": WORD}).json() == []


def test_without_guests_everything_needs_a_sign_in_and_their_pages_expire(tmp_path):
    account(data := tmp_path / "data", "add", "first")
    with running(data, "--guests") as server:
        send(server.client(), encoded(bent_page().image))
    with closing(sqlite3.connect(data / "arabprep.sqlite")) as db, db:
        assert db.execute("UPDATE documents SET created = created - 3601").rowcount == 1
    with running(data, "--accounts") as server:
        requests = [
            *every_request("x"),
            *every_change("x"),
            ("GET", "documents"),
            ("GET", "models"),
            ("GET", "export"),
            ("POST", "documents"),
            ("GET", "search?q=نص"),
        ]
        assert {
            server.client().request(*each, json={"text": ""}).status_code for each in requests
        } == {401}
        until = time.monotonic() + 60
        while list((data / "uploads").iterdir()):  # the sweep runs beside the requests
            assert time.monotonic() < until
            time.sleep(0.05)


def test_another_address_needs_an_account(tmp_path):
    done = arabprep_command("serve", "--host", "0.0.0.0", "--data", tmp_path, status=2)
    assert "account add" in done.stderr


def test_tokens_end_with_a_sign_out_a_new_password_and_the_account(server):
    account(server.data, "add", "fourth")
    answer = server.client().post("session", json={"name": "fourth", "password": PASSWORD})
    assert {"httponly", "samesite=strict"} <= set(answer.headers["set-cookie"].lower().split("; "))
    tokens = [answer.json()["token"], account(server.data, "token", "fourth").stdout.strip()]
    stored = b"".join(path.read_bytes() for path in server.data.glob("arabprep.sqlite*"))
    assert b"$argon2id$" in stored
    assert not any(secret.encode() in stored for secret in (*tokens, PASSWORD))

    def statuses():
        return [server.client(token).get("documents").status_code for token in tokens]

    document = send(server.client(tokens[1]), encoded(bent_page().image)).json()["id"]
    server.client(tokens[0]).delete("session")
    assert statuses() == [401, 200]
    account(server.data, "password", "fourth")
    assert statuses() == [401, 401]
    account(server.data, "remove", "fourth", "--yes")
    assert not (server.data / "uploads" / document).exists()
    assert "fourth" not in account(server.data, "list").stdout


def test_guessing_is_slowed(server):
    client = server.client()
    guesses = ["wrong"] * 5 + [PASSWORD]
    answers = [client.post("session", json={"name": "third", "password": each}) for each in guesses]
    assert [each.status_code for each in answers] == [401] * 5 + [429]
    assert int(answers[-1].headers["retry-after"]) > 0


def test_a_short_password_and_a_taken_name_are_refused(server):
    assert "already" in account(server.data, "add", "FIRST", status=2).stderr
    done = arabprep_command("account", "add", "x", "--data", server.data, input="short\n", status=2)
    assert "8 to 200" in done.stderr
