"""Mending a page's order, lines, roles and corners, and taking text from an edition."""

import io
from time import sleep

import cv2
import docx
import numpy as np
import pytest
from browsing import fits, visit
from hosts import cer
from lxml import etree
from playwright.sync_api import expect
from serving import Opened

from benchmarks.server import running
from synth import text
from synth.awkward_pages import poem
from synth.effects import noise
from synth.render import render_page

FONT = "Noto Naskh Arabic"
PROSE, POEM = render_page(7, font=FONT, width=800), poem(font=FONT, size=30, gap=3)


@pytest.fixture
def server(plain_server):
    return plain_server


def test_an_order_holds_in_downloads_and_through_a_turn_and_can_be_undone(server):
    page = Opened(server, PROSE.image)
    ids, texts = page.each("id"), page.each("text")
    assert page.change(order=ids[1:]).status_code == 422
    page.change(order=ids[::-1]).raise_for_status()
    assert page.get("txt").text.splitlines() == texts[::-1]
    assert page.get("md").text.split()[:3] == texts[-1].split()[:3]
    page.edit("undo").raise_for_status()
    assert page.each("id") == ids
    assert page.edit("undo").status_code == 409
    page.change(order=ids[::-1])
    for turn in 90, 270:
        page.change(turn=turn)
        assert page.each("id") == ids[::-1]
    assert cer(" ".join(page.each("text")), " ".join(texts[::-1])) < 2


def test_typed_text_goes_with_a_split_a_join_and_their_undoing(server):
    page = Opened(server, PROSE.image)
    ids, words = page.each("id"), page.each("text")[1].split()
    page.type(ids[1], typed := " ".join(["زعفران", *words[1:]]))
    assert page.edit("split", line=ids[1], words=len(words)).status_code == 422
    first, second = page.edit("split", line=ids[1], words=3).json()["lines"][1:3]
    assert (first["text"].split(), second["text"].split()) == (typed.split()[:3], words[3:])
    assert min(x for x, _ in first["flat"]) >= max(x for x, _ in second["flat"])
    assert page.edit("join", lines=[ids[3], ids[4]]).status_code == 422
    whole = page.edit("join", lines=[second["id"], first["id"]]).json()["lines"][1]
    assert (whole["text"], whole["checked"]) == (typed, True)
    page.type(whole["id"], "كلام آخر")
    assert page.edit("undo").json()["code"] == "typed"
    page.edit("undo?force=true").raise_for_status()
    page.edit("undo").raise_for_status()
    assert (page.each("id"), page.each("text")[1]) == (ids, typed)


def test_a_line_that_is_split_or_redrawn_is_read_again(server):
    page = Opened(server, PROSE.image)
    lines = page.view()["lines"]
    parts = page.edit("split", line=lines[0]["id"], words=2).json()["lines"][:2]
    assert [each["text"] for each in parts] == [
        " ".join(own) for own in np.split(lines[0]["text"].split(), [2])
    ]
    moved = page.edit("baseline", line=lines[2]["id"], points=lines[3]["points"]).json()["lines"][3]
    assert cer(moved["text"], lines[3]["text"]) < 6
    assert page.edit("baseline", line=lines[2]["id"], points=[[5, 5], [5, 5]]).status_code == 422


def test_roles_reach_markdown(server):
    page = Opened(server, PROSE.image)
    ids, texts = page.each("id"), page.each("text")
    page.edit("role", lines=ids[:1], role="header").raise_for_status()
    page.edit("role", lines=ids[1:2], role="heading", level=3)
    page.edit("role", lines=ids[2:4], role="item")
    page.edit("role", lines=ids[-1:], role="footnote")
    rows = page.get("md").text.strip().split("\n\n")
    assert rows[:2] == [f"### {texts[1]}", f"- {texts[2]} {texts[3]}"]
    assert rows[-1] == f"> {texts[-1]}"
    assert b"type:title; level:3;" in page.get("page").content


def test_corners_crop_the_page_and_are_undone(server):
    page = Opened(server, PROSE.image)
    cut = (PROSE.lines[3].baseline[0, 1] + 22) / len(PROSE.image)
    page.type(page.each("id")[1], "زعفران")
    assert page.change(corners=[[0, 0], [0.5, 0.5], [1, 1], [0.2, 0.2]]).status_code == 422
    page.change(corners=[[1, cut], [0, 0], [1, 0], [0, cut]]).raise_for_status()
    assert len(texts := page.each("text")) == 4
    assert texts[1] == "زعفران"
    page.edit("undo").raise_for_status()
    assert len(page.each("text")) == 7


def test_unread_writing_is_shown_and_can_be_typed(browser, server):
    image = render_page(14, font="Noto Naskh Arabic").image.copy()
    image[780:1060] = cv2.GaussianBlur(image[780:1060], (0, 0), 6)
    page = Opened(server, noise(image))
    count, patches = len(page.each("id")), len(page.view()["unread"])
    with visit(browser, server) as tab:
        tab.goto(f"{server.url}#/document/{page.id}")
        expect(tab.locator("#picture .unread").first).to_be_visible()
        tab.locator("#unread button").first.click()
        expect(tab.locator("#lines li")).to_have_count(count + 1)
        expect(tab.locator("#picture .unread")).to_have_count(patches - 1)
        tab.keyboard.press("Control+A")
        tab.keyboard.type("زعفران")
        expect(tab.locator("#saved")).not_to_contain_text("not saved")
    assert "زعفران" in page.each("text")[8:]


def test_an_edition_is_offered_and_never_replaces_what_was_typed(browser, server):
    page = Opened(server, PROSE.image)
    refused = page.client.put(f"{page.path}/edition", content=" ".join(text.PERSIAN).encode())
    assert refused.json()["code"] == "other-text"
    page.type(page.each("id")[1], typed := page.each("text")[1] + " زعفران")
    rows = PROSE.text.splitlines()
    rows[0] = rows[0].replace("ل", "ك", 1)
    with visit(browser, server) as tab:
        tab.goto(f"{server.url}#/document/{page.id}")
        tab.locator("#edition summary").click()
        content = " ".join([*text.VOWELLED, *rows]).encode("utf-16")
        file = {"name": "edition.txt", "mimeType": "text/plain", "buffer": content}
        tab.locator("#edition-file").set_input_files(file)
        expect(tab.locator("#lines .match").first).to_have_text(rows[0])
        expect(tab.locator("#lines .match").nth(1)).to_be_hidden()
        tab.locator("#lines [role=textbox]").first.click()
        for _ in range(2):
            tab.keyboard.press("Tab")
        expect(tab.locator("#lines input").first).to_be_checked()
        expect(tab.locator("#lines .unsaved")).to_have_count(0)
    assert page.each("text")[:2] == [rows[0], typed]
    page.client.delete(page.path).raise_for_status()
    assert not list(server.data.rglob(f"{page.id}.edition"))


def test_points_are_dragged_and_moved_by_keys(browser, server):
    page = Opened(server, PROSE.image)
    before = page.each("points")[0]
    with visit(browser, server) as tab:
        tab.goto(f"{server.url}#/document/{page.id}")
        tab.locator("#lines [role=textbox]").first.click()
        tab.keyboard.press("Alt+l")
        tab.keyboard.press("Shift+ArrowRight")
        box = tab.locator(".handle").last.bounding_box()
        tab.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
        tab.mouse.down()
        tab.mouse.move(x - 40, y)
        tab.mouse.up()
        tab.locator("#apply").click()
        expect(tab.locator("[data-action=undo]")).to_be_enabled()
        expect(tab.locator("#lines [role=textbox]").first).to_be_focused()
        after = page.each("points")[0]
        assert after[0][0] > before[0][0] + 10
        assert after[-1][0] < before[-1][0] - 20
        tab.keyboard.press("Alt+u")
        expect(tab.locator("[data-action=undo]")).to_be_disabled()
    assert page.each("points")[0] == before


@pytest.mark.parametrize(("screen", "locale"), [("desk", "en"), ("phone", "ar")])
def test_a_poem_that_was_read_down_is_repaired_for_good(browser, tmp_path, screen, locale):
    image = np.vstack(
        [POEM.image, render_page(4, font=FONT, size=30, width=POEM.image.shape[1]).image]
    )
    with running(tmp_path / "data", "-j", 1, "--columns", "down") as server:
        page = Opened(server, image)
        assert cer(page.each("text")[1], text.VERSE[1][0]) < 15
        with visit(browser, server, screen, locale) as tab:
            tab.goto(f"{server.url}#/document/{page.id}")
            lines = tab.locator("#lines [role=textbox]")
            expect(lines).to_have_count(20)
            tab.locator("#arranging summary").click()
            lines.nth(8).click()
            tab.locator("[data-action=putAfter]").click()
            tab.locator("#picture polygon").first.click()
            expect(lines.nth(1)).to_be_focused()
            lines.first.click()
            tab.keyboard.press("Alt+j")
            expect(lines).to_have_count(19)
            tab.locator("[data-action=across]").click()
            expect(lines).to_have_count(12)
            for row in range(8):
                lines.nth(row).click()
                tab.locator("#role").select_option("verse")
                expect(tab.locator("#lines .role").nth(row)).to_have_text(
                    ("Verse", "بيت شعر")[locale == "ar"]
                )
            assert fits(tab)
            tab.screenshot(path=tmp_path / "repaired.png")
        for line in page.view()["lines"][1:]:
            page.type(line["id"], line["text"])
        page.change(turn=180)
        page.view()
        if screen == "desk":
            page.client.post(f"{page.path}/teach").raise_for_status()
            while (lesson := page.client.get(page.path).json()["lesson"])["state"] != "done":
                assert lesson["state"] != "failed", lesson["error"]
                sleep(0.5)
            page.client.patch(page.path, json={"model": lesson["id"]}).raise_for_status()
            page.view()
    with running(tmp_path / "data", "-j", 1) as server:
        page.client = server.client()
        (table,) = docx.Document(io.BytesIO(page.get("docx").content)).tables
        assert len(table.rows) == 8
        for row, verse in zip(table.rows, text.VERSE, strict=True):
            assert all(
                cer(cell.text, half) < 15 for cell, half in zip(row.cells, verse, strict=True)
            )
        (region,) = etree.fromstring(page.get("page").content).xpath(
            "//*[contains(@custom, 'verse')]"
        )
        rows = region.xpath("*[local-name()='TextLine']/*[local-name()='TextEquiv']/*/text()")
        assert cer("\n".join(rows), "\n".join(map(" ".join, text.VERSE))) < 5
