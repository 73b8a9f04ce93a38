"""The web page in a real Chromium."""

import pytest
from browsing import fits, visit
from hosts import arabprep_command, bent_page, cer, encoded
from playwright.sync_api import expect

from benchmarks.server import running

NAME = "<img src=x onerror=alert(1)> صفحة.png"
CORRECTION = "سطر <b>فيه</b> زعفران"
WORDS = {
    "en": {"copy": "Copy the text", "delete": "Delete", "home": "Home"},
    "ar": {"copy": "انسخ النص", "delete": "حذف", "home": "الرئيسية"},
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("web") / "data") as server:
        yield server


def page_file(name=NAME, content=None):
    return {"name": name, "mimeType": "image/png", "buffer": content or encoded(bent_page().image)}


@pytest.mark.parametrize(("screen", "locale"), [("desk", "ar"), ("phone", "en")])
def test_from_upload_to_deletion(browser, server, screen, locale):
    words = WORDS[locale]
    with visit(browser, server, screen, locale) as tab:
        expect(tab.locator("html")).to_have_attribute("dir", "rtl" if locale == "ar" else "ltr")
        with tab.expect_file_chooser() as chooser:
            tab.locator("#shoot" if screen == "phone" else "#choose").click()
        assert fits(tab)
        chooser.value.set_files(page_file())
        lines = tab.locator("#lines [role=textbox]")
        expect(lines).to_have_count(7)
        expect(tab.locator("h1")).to_have_text(NAME)
        assert cer("\n".join(lines.all_inner_texts()), bent_page().text) < 8
        assert fits(tab)

        outline = tab.locator("#picture polygon").nth(3)
        outline.tap() if screen == "phone" else outline.hover()
        expect(lines.nth(3)).to_have_class("lit")
        lines.nth(1).click()
        tab.locator("[data-picture=photo]").click()
        expect(tab.locator("#picture polygon").nth(1)).to_have_class("lit")

        tab.locator("#actions summary").click()
        lines.nth(1).fill(CORRECTION)
        with tab.expect_download() as download:  # straight from the line, with no Enter
            tab.locator("[data-kind=txt]").click()
        assert download.value.path().read_text("utf-8").splitlines()[1] == CORRECTION
        for kind, start in {
            "pdf": b"%PDF",
            "page": b"<?xml",
            "alto": b"<?xml",
            "docx": b"PK",
            "all": b"PK",
            "png": b"\x89PNG",
        }.items():
            with tab.expect_download() as download:
                tab.locator(f"[data-kind={kind}]").click()
            assert download.value.path().read_bytes().startswith(start)
        tab.get_by_role("button", name=words["copy"]).click()
        expect(tab.locator("#messages")).to_contain_text("Copied" if locale == "en" else "تم النسخ")
        assert CORRECTION in tab.evaluate("navigator.clipboard.readText()")

        for query, line in (("زعفران", "2"), ("الصيادين", "4")):
            tab.locator("#query").fill(query)
            tab.keyboard.press("Enter")
            expect(tab.locator(".hits a").first).to_contain_text(query)
            assert fits(tab)
            tab.locator(".hits a").first.click()
            expect(lines.nth(int(line) - 1)).to_contain_class("lit")
        expect(lines.nth(1)).to_have_text(CORRECTION)

        tab.get_by_role("link", name=words["home"]).click()
        expect(tab.locator(".cards img")).to_have_js_property("naturalWidth", 320)
        tab.once("dialog", lambda dialog: dialog.accept())
        tab.get_by_role("button", name=words["delete"]).click()
        expect(tab.locator("#no-documents")).to_be_visible()
        assert server.client().get("documents").json() == []


def press_until(tab, selector):
    for _ in range(60):
        if tab.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
        tab.keyboard.press("Tab")
    pytest.fail(f"{selector} cannot be reached")


def test_by_keyboard_alone_with_a_sign_in_a_crop_and_the_accuracy(browser, tmp_path):
    arabprep_command(
        "account", "add", "reader", "--data", tmp_path / "data", input="a long password"
    )
    with running(tmp_path / "data", "--accounts") as server, visit(browser, server) as tab:
        expect(tab.locator("[name=name]")).to_be_focused()
        tab.keyboard.type("reader")
        tab.keyboard.press("Tab")
        tab.keyboard.type("a long password\n")
        expect(tab.locator("#choose")).to_be_visible()
        press_until(tab, "#crop-first")
        tab.keyboard.press("Space")
        press_until(tab, "#choose")
        with tab.expect_file_chooser() as chooser:
            tab.keyboard.press("Enter")
        chooser.value.set_files(page_file())
        expect(tab.locator("dialog")).to_be_visible()
        press_until(tab, "[name=bottom]")
        for _ in range(5):
            tab.keyboard.press("PageDown")
        press_until(tab, "[value=read]")
        tab.keyboard.press("Enter")
        lines = tab.locator("#lines [role=textbox]")
        expect(lines.first).to_be_visible()
        assert lines.count() < 6
        press_until(tab, "[role=textbox]")
        tab.keyboard.press("ControlOrMeta+a")
        tab.keyboard.type("نص\n")
        expect(lines.first).to_contain_class("corrected")
        expect(lines.nth(1)).to_be_focused()
        press_until(tab, ".text summary")
        for key in ("Enter", "Tab"):
            tab.keyboard.press(key)
        tab.keyboard.insert_text(bent_page().text)
        for key in ("Tab", "Enter"):
            tab.keyboard.press(key)
        expect(tab.locator("output")).to_contain_text("% with arabprep")


def test_dropped_files_refusals_and_the_other_language(browser, tmp_path):
    with running(tmp_path / "data") as server, visit(browser, server) as tab:
        files = {
            "junk.png": list(b"junk" * 30),
            "blank.png": list(encoded(bent_page().image * 0 + 255)),
        }
        dropped = tab.evaluate_handle(
            """(files) => { const data = new DataTransfer();
            for (const name in files) data.items.add(new File([new Uint8Array(files[name])], name));
            return data; }""",
            files,
        )
        tab.locator(".drop").dispatch_event("drop", {"dataTransfer": dropped})
        expect(tab.locator("#messages .problem")).to_contain_text("junk.png is not an image")
        tab.locator(".cards a").click()
        expect(tab.locator("#hint")).to_contain_text("No writing")
        tab.get_by_role("button", name="العربية").click()
        expect(tab.locator("#hint")).to_contain_text("لم نجد كتابة")
        tab.goto(f"{server.url}docs")
        expect(tab.locator("main")).to_contain_text("POST /api/documents")
