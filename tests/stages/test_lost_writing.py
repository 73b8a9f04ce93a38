"""Writing that is probably lost gets a warning that says where, and keeps its outline."""

import json

import cv2
import numpy as np
import pytest
from hosts import arabprep_command, assert_valid
from lxml import etree

from arabprep import process
from arabprep.web.storage.page_json import load_page, save_page
from synth.effects import noise, photograph
from synth.render import render_page

PARAGRAPH = np.s_[780:1060]


def blurred(rows):
    return cv2.GaussianBlur(rows, (0, 0), 6)


def shredded(rows):
    """Each patch of half a letter lies where another should."""
    rng = np.random.default_rng(0)
    shake = cv2.resize(rng.normal(0, 7, (len(rows) // 6, rows.shape[1] // 6, 2)), rows.shape[::-1])
    places = np.indices(rows.shape)[::-1].transpose(1, 2, 0) + shake
    return cv2.remap(rows, places.astype(np.float32), None, 1, borderValue=255)


def spoilt(harm):
    image = render_page(14, font="Noto Naskh Arabic").image.copy()
    image[PARAGRAPH] = harm(image[PARAGRAPH])
    return noise(image)


@pytest.mark.parametrize("harm", [blurred, shredded])
def test_an_unreadable_paragraph_gets_a_warning_that_says_where(harm):
    page = process(spoilt(harm))
    assert len(page.lines) >= 10
    assert ["left out at the bottom" in each for each in page.warnings] == [True]
    rows = page.warp.to_source(np.vstack(page.unread))[:, 1]
    assert PARAGRAPH.start - 70 < rows.min() < rows.max() < PARAGRAPH.stop + 70
    for saved, own in zip(load_page(save_page(page)).unread, page.unread, strict=True):
        np.testing.assert_allclose(saved, own, atol=0.01)


def test_its_outline_is_in_the_record_and_in_the_xml_as_a_region_without_text(shared, tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), spoilt(blurred))
    for form, schema, path in (
        ("page", "pagecontent.xsd", "//*[@custom='structure {type:unread;}']"),
        ("alto", "alto-4-4.xsd", "//*[@TAGREFS='type-unread']"),
    ):
        arabprep_command("segment", tmp_path / "a.png", "--format", form, "-o", tmp_path / form)
        document = etree.parse(next((tmp_path / form).glob("*.xml")))
        assert_valid(document, shared / "schemas" / schema)
        outlines = json.loads((tmp_path / form / "arabprep-run.jsonl").read_text())["unread"]
        assert len(regions := document.xpath(path)) == len(outlines) > 0
        assert not any(each.findall("{*}TextLine") for each in regions)
        assert np.vstack(outlines)[:, 1].min() > PARAGRAPH.start - 70


@pytest.mark.parametrize("seed", range(3))
def test_an_aged_page_that_is_all_read_gets_none(seed):
    assert not process(photograph(render_page(10, seed=seed).image, seed=seed).image).warnings
