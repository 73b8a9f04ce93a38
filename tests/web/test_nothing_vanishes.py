"""In Chromium, on a desk and on a phone: nothing is lost, and nothing fails, without a word."""

import re

import pytest
from browsing import SCREENS, fits, visit
from hosts import arabprep_command, cer, encoded, in_pdfium
from playwright.sync_api import expect
from serving import Opened, pdf_with_text, small_page, table_page

from benchmarks.server import running

LINES, PROBLEM = "#lines [role=textbox]", "#messages .problem"
PASSWORD = "a long password"


@pytest.fixture(params=SCREENS)
def screen(request):
    return request.param


@pytest.fixture
def tab(browser, plain_server, screen):
    with visit(browser, plain_server, screen) as tab:
        tab.on("dialog", lambda dialog: dialog.accept())
        yield tab
        assert fits(tab)


@pytest.fixture
def page(plain_server, tab):
    """A document of three lines, open in the tab."""
    return shown(tab, Opened(plain_server, small_page(1, 3).image))


def shown(tab, page):
    tab.goto(page.url)
    expect(tab.locator(LINES).first).to_be_visible()
    return page


def saved(tab):
    expect(tab.locator("#lines .unsaved")).to_have_count(0)


def button(tab, name):
    return tab.get_by_role("button", name=name, exact=True)


def png(name, content):
    return {"name": name, "mimeType": "image/png", "buffer": content}


def find(tab, text, replacement=""):
    if not tab.locator("[name=find]").is_visible():
        tab.locator("#replacing summary").click()
    tab.locator("[name=find]").fill(text)
    tab.locator("[name=replacement]").fill(replacement)
    button(tab, "Find").click()


def test_a_revert_is_undone_from_its_message(tab, page):
    tab.locator(LINES).first.fill("زعفران")
    saved(tab)
    button(tab, "Revert").click()
    expect(tab.locator(LINES).first).not_to_have_text("زعفران")
    tab.locator("#messages").get_by_role("button", name="Undo").click()
    expect(tab.locator(LINES).first).to_have_text("زعفران")
    saved(tab)
    assert page.each("text")[0] == "زعفران"


def test_replace_all_is_undone_but_for_what_was_typed_since(tab, page):
    lines = tab.locator(LINES)
    lines.nth(1).fill("قال الراوي")
    before = page.each("text")
    find(tab, "ا", "ٱ")
    button(tab, "Replace all").click()
    expect(lines.nth(1)).to_have_text("قٱل ٱلرٱوي")
    lines.nth(2).fill("زعفران")
    button(tab, "Undo the replacement").click()
    expect(tab.locator("#messages")).to_contain_text("changed since: 1")
    assert page.each("text") == [before[0], "قال الراوي", "زعفران"]
    assert [each.get("corrected") for each in page.view()["lines"]] == [None, True, True]


def test_replace_on_a_hit_keeps_what_was_typed_in_it_since(tab, page):
    tab.locator(LINES).first.fill("قرنفل أحمر")
    find(tab, "قرنفل", "ورد")
    expect(tab.locator("#replacing li")).to_have_count(1)
    tab.locator(LINES).first.fill("قرنفل أحمر وأصفر")
    saved(tab)
    button(tab, "Replace").click()
    expect(tab.locator(LINES).first).to_have_text("ورد أحمر وأصفر")
    saved(tab)
    expect(tab.locator("#unsaved")).to_be_hidden()


def test_find_sees_through_vowel_marks_and_outlasts_a_click_on_a_hit(tab, plain_server):
    book = Opened(plain_server, small_page(1, 3).image)
    book.add(small_page(2, 2).image)
    book.client.put(f"{book.path}/pages/2/lines/2", json={"text": "هَذَا قَرَنْفُـلٌ"})
    shown(tab, book)
    find(tab, "قرنفل", "قرنبل")
    expect(tab.locator("#replacing mark")).to_have_text("قَرَنْفُـلٌ")
    tab.locator("#replacing a").click()
    expect(tab.locator(LINES)).to_have_count(2)
    expect(tab.locator(LINES).nth(1)).to_be_focused()
    expect(tab.locator("[name=find]")).to_have_value("قرنفل")
    button(tab, "Replace").click()
    expect(tab.locator(LINES).nth(1)).to_have_text("هَذَا قَرَنْبُـلٌ")
    tab.locator("#language").click()
    expect(tab.locator("html")).to_have_attribute("lang", "ar")
    expect(tab.locator("[name=replacement]")).to_have_value("قرنبل")


def test_a_layout_edit_that_fails_says_why_and_the_controls_show_what_is_saved(tab, page):
    tab.locator("#arranging summary").click()
    tab.locator(LINES).first.click()
    role = tab.locator("#role").input_value()
    button(tab, "Join with next").click()
    expect(tab.locator(PROBLEM)).to_contain_text("side by side")
    tab.route("**/role", lambda route: route.abort())
    tab.locator("#role").select_option("footnote")
    expect(tab.locator(PROBLEM).last).to_contain_text("does not answer")
    expect(tab.locator("#role")).to_have_value(role)


def test_errors_do_not_pile_up(tab, page):
    tab.locator(LINES).first.click()
    for _ in range(4):
        with tab.expect_response("**/join"):
            tab.keyboard.press("Alt+j")
    expect(tab.locator(PROBLEM)).to_have_count(1)
    tab.get_by_role("link", name="Home").click()
    tab.locator("#files").set_input_files([png(f"{n}.png", b"junk" * 30) for n in range(12)])
    expect(tab.locator(PROBLEM)).to_have_text(re.compile(r"arrive: 12.*\b0.png.*11.png", re.S))
    assert tab.locator("#messages").bounding_box()["height"] < tab.viewport_size["height"] / 3


def test_the_role_list_is_browsed_by_keys_and_every_layout_button_is_on_the_screen(tab, page):
    tab.locator("#arranging summary").click()
    for each in tab.locator("#arranging .tools > *").all():
        box = each.bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= tab.viewport_size["width"]
    tab.locator(LINES).nth(1).click()
    tab.locator("#role").focus()
    for key in "Home", "ArrowDown", "ArrowDown", "Enter":
        tab.keyboard.press(key)
    expect(tab.locator("#lines .role").nth(1)).to_have_text("Heading 2")
    assert page.view()["undo"] == 1


def test_the_count_of_checked_lines_follows_a_delete_and_its_undo(tab, page):
    tab.locator(LINES).first.fill("زعفران")
    expect(count := tab.locator("#checked-count")).to_contain_text("Checked lines: 1")
    button(tab, "Delete line").click()
    expect(count).to_contain_text("Checked lines: 0")
    button(tab, "Undo").click()
    expect(count).to_contain_text("Checked lines: 1")


def test_corners_are_dragged_over_a_corrected_line_and_undone(tab, page):
    (lines := tab.locator(LINES)).nth(1).fill(typed := f"زعفران {page.each('text')[1]}")
    saved(tab)
    before = page.view()["lines"]
    tab.locator("#arranging summary").click()
    button(tab, "Sheet's corners").click()
    for corner in 0, 3:
        for _ in range(6):
            tab.locator(".handle").nth(corner).press("Shift+ArrowRight")
    tab.locator("#apply").click()
    expect(tab.locator("#lines .cut").nth(1)).to_contain_text("cut this line")
    assert lines.all_inner_texts().count(typed) == 1
    button(tab, "Undo").click()
    expect(lines).to_have_text([line["text"] for line in before])
    assert page.view()["lines"] == before


def test_a_line_that_is_moved_past_a_table_leaves_it_whole(tab, plain_server):
    page = shown(tab, Opened(plain_server, table_page()))
    texts = page.each("text")
    tab.locator("#arranging summary").click()
    tab.locator(LINES).nth(1).click()
    button(tab, "Later").click()
    expect(tab.locator(LINES)).to_have_text([texts[0], *texts[2:], texts[1]])


def test_an_offer_marks_the_words_that_differ(tab, plain_server):
    page = Opened(plain_server, small_page().image)
    rows = [each.split() for each in page.each("text")]
    rows[1][2] += "ة"
    edition = " ".join(word for row in rows for word in row)
    page.client.put(f"{page.path}/edition", content=edition.encode()).raise_for_status()
    shown(tab, page)
    expect(tab.locator(".match ins")).to_have_text([rows[1][2]])
    expect(tab.locator(".match").nth(1)).to_have_text(" ".join(rows[1]))


def test_a_batch_goes_on_when_a_document_is_opened(tab, page, screen):
    held = []
    tab.get_by_role("link", name="Home").click()
    tab.route("**/api/documents", lambda route: held.append(route), times=1)
    names = [f"{screen} batch {n}.png" for n in range(3)]
    tab.locator("#files").set_input_files([png(n, encoded(small_page(1, 1).image)) for n in names])
    expect(tab.locator("#messages")).to_contain_text("Sending")
    shown(tab, page)
    held[0].continue_()
    expect(tab.locator("#messages p")).to_have_count(0)
    assert {each["name"] for each in page.client.get("documents").json()} >= set(names)


def test_copy_and_a_download_wait_for_every_page(tab, plain_server):
    book = Opened(plain_server, small_page(1, 3).image)
    book.add(small_page(2, 2).image)
    state, whole = book.state(), book.get("txt").text
    waiting = {**state, "progress": 0.5, "done": 1, "state": "running"}
    refusal = {"code": "unfinished", "detail": "The document is still being read."}
    tab.route(f"**/{book.path}", lambda route: route.fulfill(json=waiting))
    tab.route(re.compile(r"/txt\?(?!.*page=)"), lambda r: r.fulfill(status=409, json=refusal))
    shown(tab, book)
    tab.locator("#actions summary").click()
    button(tab, "Copy the text").click()
    with tab.expect_download() as download:
        tab.locator("[data-kind=txt]").click()
        expect(tab.locator("#messages")).to_contain_text("when all pages are read: 1 of 2")
        tab.unroute_all()
    assert download.value.path().read_text("utf-8") == whole
    expect(tab.locator("#copy")).to_have_attribute("aria-busy", "false")
    assert tab.evaluate("navigator.clipboard.readText()") == whole
    tab.locator("#this-page").check()
    with tab.expect_download() as download:
        tab.locator("[data-kind=txt]").click()
    assert download.value.path().read_text("utf-8") == whole.split("\f")[0]


def test_an_older_tab_deletes_the_page_that_it_shows(tab, plain_server):
    book = Opened(plain_server, small_page(1, 3).image)
    first, second = (each["id"] for each in book.add(small_page(2, 2).image)["page_states"])
    shown(tab, book)
    tab.locator("#book summary").click()
    book.client.patch(book.path, json={"order": [second, first]}).raise_for_status()
    with tab.expect_response(lambda response: response.request.method == "DELETE"):
        button(tab, "Delete the page").click()
    assert [each["id"] for each in book.state()["page_states"]] == [second]
    expect(tab.locator(LINES)).to_have_count(2)


def test_a_garbled_pdf_is_warned_of_and_downloaded_with_our_text(tab, plain_server):
    garbled = [row[::-1] for row in small_page(9, 4).text.splitlines()]
    shown(tab, Opened(plain_server, pdf_with_text(garbled), "Tabari vol.2"))
    expect(tab.locator("#warnings")).to_contain_text("garbled")
    tab.locator("#actions summary").click()
    with tab.expect_download():
        tab.locator("[data-kind=pdf]").click()
    with tab.expect_download() as download:
        button(tab, "Download with our text").click()
    assert download.value.suggested_filename == "Tabari vol.2.pdf"
    assert cer(in_pdfium(download.value.path()), small_page(1, 3).text) < 8


def test_a_missing_document_and_a_silent_server_do_not_look_like_loading(tab, page, plain_server):
    tab.goto(f"{plain_server.url}#/document/none")
    expect(tab.locator("main")).to_contain_text("no such document")
    expect(tab.locator("main progress")).to_have_count(0)
    tab.route("**/api/**", lambda route: route.abort())
    tab.goto(page.url)
    expect(tab.locator("main")).to_contain_text("does not answer")
    tab.unroute_all()
    button(tab, "Try again").click()
    expect(tab.locator(LINES)).to_have_count(3)
    tab.route(f"**/{page.path}", lambda route: route.fulfill(status=502, body="Bad Gateway"))
    tab.goto(f"{page.url}/1/2")
    expect(tab.locator(PROBLEM)).to_contain_text("goes on trying")
    tab.unroute_all()
    expect(tab.locator(LINES).nth(1)).to_be_focused()
    expect(tab.locator(PROBLEM)).to_have_count(0)


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    data = tmp_path_factory.mktemp("guarded") / "data"
    arabprep_command("account", "add", "maryam", "--data", data, input=PASSWORD)
    with running(data, "--accounts", "-j", 1) as server:
        yield server


def test_a_sign_out_clears_the_screen_and_keeps_what_is_unsaved(browser, guarded, screen):
    def sign_in():
        tab.locator("[name=name]").fill("maryam")
        tab.locator("[name=password]").fill(PASSWORD)
        tab.keyboard.press("Enter")
        expect(tab.locator("#sign-out")).to_be_visible()

    client = guarded.client()
    client.post("session", json={"name": "maryam", "password": PASSWORD}).raise_for_status()
    page = Opened(guarded, small_page(1, 3).image, client=client)
    with visit(browser, guarded, screen) as tab:
        tab.on("dialog", lambda dialog: dialog.accept())
        sign_in()
        shown(other := tab.context.new_page(), shown(tab, page))
        page.type(page.each("id")[0], "من نافذة أخرى")
        tab.locator(LINES).first.fill("سر مكتوم")
        expect(tab.locator("#unsaved")).to_contain_text("سر مكتوم")
        tab.locator("#query").fill("بحث خاص")
        said = tab.locator("header").inner_text()
        assert fits(tab)
        tab.locator("#sign-out").click()
        for each in tab, other:
            expect(each.locator("[name=password]")).to_be_visible()
            expect(each.locator("body")).not_to_contain_text(re.compile("مكتوم|نافذة|maryam"))
        expect(tab.locator("#query")).to_have_value("")
        assert "maryam" in said
        sign_in()
        expect(tab.locator("#unsaved")).to_contain_text("سر مكتوم")
