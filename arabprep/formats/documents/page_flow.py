"""Serialise a page's text blocks and pictures, to be joined later into Markdown or Word."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.formats.pictures import encode_page
from arabprep.page import Page
from arabprep.structure.blocks import saved
from arabprep.structure.flow import page_blocks

LARGEST_PICTURE = 1600  # pixels


def page_flow(page: Page, *, pictures: bool, links: Sequence[str] = ()) -> str:
    """The page's blocks as JSON. Figures get embedded `pictures`, or else these `links`."""
    blocks, supply = page_blocks(page), iter(figures_of(page) if pictures else ())
    for count, n in enumerate([n for n, each in enumerate(blocks) if each.kind == "figure"]):
        picture, link = base64.b64encode(next(supply, b"")).decode(), "".join(links[count:][:1])
        blocks[n] = replace(blocks[n], picture=picture, link=link)
    return saved(blocks)


def figures_of(page: Page) -> Iterator[bytes]:
    """Yield each of the page's figures as a JPEG file."""
    for region in (each for each in page.regions if each.kind == "figure"):
        left, top, width, height = cv2.boundingRect(region.polygon.clip(0).astype(np.int32))
        picture = page.image[top : top + height, left : left + width]
        if (scale := LARGEST_PICTURE / max(width, height)) < 1:
            picture = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        yield encode_page(picture, "jpeg", 300, bilevel=False)
