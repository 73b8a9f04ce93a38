"""All that is known of a page, as JSON. page.schema.json beside this file describes it."""

import json
from dataclasses import replace

from arabprep import __version__
from arabprep.formats.documents.placement import Placement
from arabprep.options import Level
from arabprep.page import Page


def to_json(
    page: Page, image_name: str, *, flat: bool = False, level: Level = "subword", number: int = 1
) -> bytes:
    """`Page.to_dict` as JSON, down to `level`, describing the image `image_name`.

    That is the user's image, or `page.image` if `flat` is set. `number` is its place in its file.
    """
    placement = Placement(page, flat)
    placed = replace(page, regions=placement.regions(level), unread=tuple(placement.unread()))
    width, height = placement.size
    image = {"name": image_name, "number": number, "width": width, "height": height, "flat": flat}
    document = placed.to_dict() | {"arabprep": __version__, "image": image}
    # A name that is not UTF-8 becomes JSON's own escapes.
    return (json.dumps(document, ensure_ascii=False) + "\n").encode("utf-8", "backslashreplace")
