"""Proofreading and teaching in a real Chromium. No correction may be lost."""

import re

import pytest
from browsing import SCREENS, fits, visit
from hosts import arabprep_command, bent_page, cer, encoded, in_own_spelling, kufi_page, send
from playwright.sync_api import expect

from benchmarks.server import finished, running

PASSWORD = "a long password"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    data = tmp_path_factory.mktemp("web") / "data"
    for name in ("first", "second"):
        arabprep_command("account", "add", name, "--data", data, input=PASSWORD)
    with running(data, "--guests", "-j", 1) as server:
        yield server


def signed_in(server, name="first"):
    client = server.client()
    client.post("session", json={"name": name, "password": PASSWORD}).raise_for_status()
    return client


def sign_in(tab):
    tab.locator("[name=name]").fill("first")
    tab.locator("[name=password]").fill(PASSWORD)
    tab.keyboard.press("Enter")
    expect(tab.locator("#sign-out")).to_be_visible()


def opened(tab, server, image=None):
    """A new document of the first account's, and the fields of its lines."""
    client = signed_in(server)
    sent = send(client, encoded(bent_page().image if image is None else image))
    document = finished(client, sent.json()["id"])["id"]
    tab.locator("#sign-in").click()
    sign_in(tab)
    tab.goto(f"{server.url}#/document/{document}")
    return client, f"documents/{document}", tab.locator("#lines [role=textbox]")


def all_saved(tab):
    expect(tab.locator("#lines li").first).to_be_visible()
    expect(tab.locator("#lines .unsaved")).to_have_count(0)


@pytest.mark.parametrize(("screen", "locale"), [("desk", "en"), ("phone", "ar")])
def test_correct_go_offline_reload_and_teach(browser, server, screen, locale):
    drawn = kufi_page(list(SCREENS).index(screen), 18)
    truth = in_own_spelling(drawn.text).splitlines()
    with visit(browser, server, screen, locale) as tab:
        client, path, lines = opened(tab, server, drawn.image)
        expect(lines).to_have_count(18)
        expect(tab.locator("#teach")).to_be_disabled()
        for number in range(10):
            lines.nth(number).fill(truth[number])
        all_saved(tab)
        image, field = (
            tab.locator(s).nth(0).bounding_box() for s in (".cutting svg", "[role=textbox]")
        )
        assert image["height"] > 30 and image["y"] < field["y"] < image["y"] + 200 and fits(tab)

        tab.context.set_offline(True)
        for number in range(10, 14):
            lines.nth(number).fill(truth[number])
        expect(tab.locator("#unsaved")).to_contain_text("4")
        tab.route("**/lines/*", lambda route: route.abort())
        tab.context.set_offline(False)
        tab.reload()
        expect(lines.nth(13)).to_have_text(truth[13])
        assert client.get(path).json()["checked"] == 10
        tab.unroute("**/lines/*")
        all_saved(tab)
        expect(tab.locator("#unsaved")).to_be_hidden()
        if screen == "desk":  # a lesson is slow, and what fits the phone fits here
            return

        assert "ڶ" not in "".join(lines.all_inner_texts()[14:])
        tab.locator("#teach").click()
        expect(tab.locator("#teaching progress")).to_be_visible()
        expect(tab.locator("#model-file")).to_be_visible(timeout=600_000)
        before, after = map(float, re.findall(r"([\d.]+)[%٪]", tab.locator("#lesson").inner_text()))
        assert after > before
        expect(lines.filter(has_text="ڶ")).to_have_count(sum("ڶ" in row for row in truth))
        texts = lines.all_inner_texts()
        assert texts[:14] == truth[:14] and cer(" ".join(texts[14:]), " ".join(truth[14:])) < 5
        assert client.get(f"{path}/txt").text.splitlines() == texts
        with tab.expect_download() as download:
            tab.locator("#model-file").click()
        assert download.value.suggested_filename == "a.onnx" and fits(tab)

    model, content = client.get(path).json()["model"], encoded(kufi_page(7, 3).image)
    new = finished(client, send(client, content, model=model).json()["id"])["id"]
    assert "ڶ" in client.get(f"documents/{new}/txt").text
    for other in signed_in(server, "second"), server.client():
        own = f"documents/{send(other, content).json()['id']}"
        answers = [
            other.get(f"models/{model}"),
            other.get(f"models/{model}/file"),
            other.delete(f"models/{model}"),
            other.patch(own, json={"model": model}),
            send(other, content, model=model),
        ]
        assert {each.status_code for each in answers} == {404}
        assert other.get("models").json() == [] and b".onnx" not in other.get("export").content
    assert client.delete(f"models/{model}").is_success
    assert client.get(path).json()["model"] is None and not list(server.data.rglob(f"{model}*"))


def test_a_correction_outlasts_a_reload_before_enter_and_an_ended_sign_in(browser, server):
    with visit(browser, server) as tab:
        client, path, lines = opened(tab, server)
        lines.nth(0).fill("قبل التحميل")
        tab.reload()
        all_saved(tab)
        tab.context.clear_cookies()
        lines.nth(1).fill("بعد الخروج")
        sign_in(tab)
        expect(lines.nth(1)).to_have_text("بعد الخروج")
        all_saved(tab)
        assert client.get(f"{path}/txt").text.splitlines()[:2] == ["قبل التحميل", "بعد الخروج"]


def test_two_tabs_never_overwrite_each_other_in_silence(browser, server):
    with visit(browser, server) as tab:
        client, path, lines = opened(tab, server)
        all_saved(tab)
        (other := tab.context.new_page()).goto(tab.url)
        theirs = other.locator("#lines [role=textbox]")
        all_saved(other)
        for number, choice, kept in (0, "Take the other", "أول"), (1, "Keep mine", "ثان"):
            lines.nth(number).fill("أول")
            all_saved(tab)
            theirs.nth(number).fill("ثان")
            expect(other.locator("#unsaved")).to_contain_text("The other: أول")
            assert client.get(f"{path}/txt").text.splitlines()[number] == "أول"
            other.get_by_role("button", name=choice).click()
            all_saved(other)
            expect(theirs.nth(number)).to_have_text(kept)
            assert client.get(f"{path}/txt").text.splitlines()[number] == kept
            other.reload()
            all_saved(other)


def test_keys_zoom_replacing_and_drawing(browser, server):
    image = bent_page().image.copy()
    x, y = bent_page().centres["الصيادين"].astype(int)
    image[y - 8 : y + 8, x - 25 : x + 25 : 3] = 0  # for a doubtful word
    with visit(browser, server) as tab:
        client, path, lines = opened(tab, server, image)
        tab.on("dialog", lambda dialog: dialog.accept())
        lines.first.click()
        read = lines.all_inner_texts()
        tab.keyboard.press("Enter")
        tab.keyboard.type("نص")
        tab.keyboard.press("Alt+KeyZ")
        expect(lines.nth(1)).to_have_text(read[1])
        tab.keyboard.press("ArrowDown")
        tab.keyboard.press("Control+Enter")
        tab.keyboard.press("Alt+ArrowDown")
        expect(lines.nth(3)).to_be_focused()
        assert tab.evaluate("String(getSelection())") in read[3].split()
        all_saved(tab)
        checked = [line["checked"] for line in client.get(f"{path}/pages/1").json()["lines"]]
        assert checked[:4] == [True, False, True, False]

        tab.keyboard.press("Control+KeyH")
        tab.keyboard.type(word := max(read[5].split(), key=len))
        tab.locator("[name=replacement]").fill("$& <b>")
        tab.get_by_role("button", name="Replace all").click()
        expect(lines.nth(5)).to_have_text(read[5].replace(word, "$& <b>"))
        assert not client.get(f"{path}/pages/1").json()["lines"][5]["checked"]

        picture = tab.locator("#picture")
        picture.scroll_into_view_if_needed()
        outline = picture.locator("polygon").nth(4)
        box = outline.bounding_box()
        picture.press("+")
        assert outline.bounding_box()["width"] > 1.4 * box["width"]
        picture.press("0")
        lines.nth(4).focus()
        tab.get_by_role("button", name="Delete line").click()
        expect(lines).to_have_count(6)
        top = picture.bounding_box()["y"]
        tab.locator("#draw").click()
        box["y"] += picture.bounding_box()["y"] - top
        tab.mouse.move(box["x"], box["y"])
        tab.mouse.down()
        tab.mouse.move(box["x"] + box["width"], box["y"] + box["height"], steps=3)
        tab.mouse.up()
        expect(lines).to_have_count(7)
        assert cer(lines.nth(4).inner_text(), read[4]) < 15


def test_a_book_is_sent_reordered_renamed_and_paged_through(browser, server):
    with visit(browser, server, "phone", "ar") as tab:
        tab.locator("#sign-in").click()
        sign_in(tab)
        tab.locator("#as-book").check()
        contents = {"10.png": kufi_page(1, 4).image, "9.png": kufi_page(2, 3).image}
        files = [
            {"name": n, "mimeType": "image/png", "buffer": encoded(i)} for n, i in contents.items()
        ]
        junk = {"name": "x.png", "mimeType": "image/png", "buffer": b"junk" * 30}
        tab.locator("#files").set_input_files([*files, junk])
        lines = tab.locator("#lines [role=textbox]")
        expect(lines).to_have_count(3)
        refusal = tab.locator("#messages .problem").inner_text()
        assert "x.png" in refusal and not re.search("[A-Za-z]", refusal.replace("x.png", ""))
        lines.first.press("PageDown")
        expect(lines).to_have_count(4)
        tab.locator("#book summary").click()
        tab.locator("#position").fill("1")
        tab.locator("#position").press("Enter")
        expect(tab.locator("#pages [aria-current]")).to_have_text("1")
        expect(lines).to_have_count(4)
        tab.once("dialog", lambda dialog: dialog.accept("ديوان"))
        tab.locator("#rename").click()
        expect(tab.locator("h1")).to_have_text("ديوان")
        assert fits(tab)


def test_without_torch_the_page_says_how_to_get_it(browser, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['torch'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with running(tmp_path / "data", "-j", 1) as server, visit(browser, server) as tab:
        document = send(server.client(), encoded(kufi_page(2, 3).image)).json()["id"]
        tab.goto(f"{server.url}#/document/{document}")
        expect(tab.locator("#teaching")).to_contain_text('pip install "arabprep[train]"')
        assert "[train]" in server.client().post(f"documents/{document}/teach").text
