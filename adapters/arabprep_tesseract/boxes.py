"""Move the boxes in Tesseract's output from the flat pages back to the user's images.

The text is edited in place, so that all else in it stays exactly as Tesseract wrote it.
"""

import html
import re
from collections.abc import Callable, Sequence

import numpy as np

from arabprep_tesseract.flat_pages import FlatPage

Box = tuple[int, int, int, int]  # left, top, and just outside the right and the bottom

EDGE_STEPS = np.linspace(0, 1, 17)  # an edge bends in the source, so its corners are not enough
UNIT_OUTLINE = np.vstack(
    [np.column_stack([EDGE_STEPS, np.full_like(EDGE_STEPS, side)]) for side in (0, 1)]
    + [np.column_stack([np.full_like(EDGE_STEPS, side), EDGE_STEPS]) for side in (0, 1)]
)
HOCR_LENGTHS = ("x_size", "x_descenders", "x_ascenders")


def source_box(flat_page: FlatPage, box: Sequence[int]) -> Box:
    """The smallest box in the user's image that holds a box of the flat page."""
    first, last = np.array(box[:2]), np.maximum(np.array(box[2:]) - 1, box[:2])
    outline = np.rint(flat_page.to_image(first + UNIT_OUTLINE * (last - first)))
    outline = outline.clip(0, np.array(flat_page.size) - 1).astype(int)
    (left, top), (right, bottom) = outline.min(axis=0).tolist(), outline.max(axis=0).tolist()
    return left, top, right + 1, bottom + 1


def move_tsv(text: str, flat_pages: Sequence[FlatPage]) -> str:
    def move(row: re.Match[str]) -> str:
        level, page, *_ = row[1].split("\t")
        flat_page = flat_pages[int(page) - 1]
        x, y, width, height = map(int, row[2].split("\t"))
        box = (
            (0, 0, *flat_page.size)
            if level == "1"
            else source_box(flat_page, (x, y, x + width, y + height))
        )
        return row[1] + _join((*box[:2], box[2] - box[0], box[3] - box[1]), "\t")

    return re.sub(r"^((?:\d+\t){6})((?:-?\d+\t){3}-?\d+)", move, text, flags=re.MULTILINE)


def move_box_file(text: str, flat_pages: Sequence[FlatPage]) -> str:
    """Move the boxes of a box file, which counts y upwards from the foot of the page."""

    def move(row: re.Match[str]) -> str:
        flat_page = flat_pages[int(row[3])]
        flat_height, height = flat_page.warp.size[1], flat_page.size[1]
        left, low, right, high = map(int, row[2].split())
        left, top, right, bottom = source_box(
            flat_page, (left, flat_height - high, right, flat_height - low)
        )
        return f"{row[1]} {left} {height - bottom} {right} {height - top} {row[3]}"

    return re.sub(r"^(.+?) ((?:-?\d+ ){4})(\d+)(?= #|\r?$)", move, text, flags=re.MULTILINE)


def move_hocr(text: str, flat_pages: Sequence[FlatPage]) -> str:
    return _page_by_page(text, r"(?=<div class='ocr_page')", flat_pages, _move_hocr_page)


def move_alto(text: str, flat_pages: Sequence[FlatPage]) -> str:
    text = text.replace(str(flat_pages[0].flat_path), html.escape(flat_pages[0].name))
    return _page_by_page(text, r"(?=<Page )", flat_pages, _move_alto_page)


MOVERS = {".tsv": move_tsv, ".box": move_box_file, ".hocr": move_hocr, ".xml": move_alto}


def _page_by_page(
    text: str, opening: str, flat_pages: Sequence[FlatPage], move: Callable[[str, FlatPage], str]
) -> str:
    head, *pages = re.split(opening, text)
    return head + "".join(map(move, pages, flat_pages))


def _move_hocr_page(text: str, flat_page: FlatPage) -> str:
    def move(title: re.Match[str]) -> str:
        properties = dict(part.strip().partition(" ")[::2] for part in title[2].split(";"))
        moved = _move_properties(properties, flat_page)
        return f"title={title[1]}{'; '.join(map(' '.join, moved.items()))}{title[1]}"

    text = re.sub(r"""title=(['"])((?:bbox|x_bboxes) .*?)\1""", move, text)
    page = f'image "{html.escape(flat_page.name)}"; bbox 0 0 {_join(flat_page.size)}'
    return re.sub(r'image ".*?"; bbox 0 0 \d+ \d+', lambda _: page, text, count=1)


def _move_properties(properties: dict[str, str], flat_page: FlatPage) -> dict[str, str]:
    key = "bbox" if "bbox" in properties else "x_bboxes"
    flat = [int(number) for number in properties[key].split()]
    box = source_box(flat_page, flat)
    moved = {**properties, key: _join(box)}
    if "baseline" not in properties:
        return moved
    # A baseline is a slope, and an offset from the lower left corner of the box.
    slope, offset = map(float, properties["baseline"].split())
    x = np.array([flat[0], max(flat[2], flat[0] + 1)])
    start, end = flat_page.to_image(np.column_stack([x, flat[3] + offset + slope * (x - x[0])]))
    run, rise = end - start
    for name in properties.keys() & HOCR_LENGTHS:
        moved[name] = f"{float(properties[name]) * np.hypot(run, rise) / (x[1] - x[0]):.6g}"
    if run > abs(rise):
        level = start[1] + rise / run * (box[0] - start[0])
        moved["baseline"] = f"{rise / run:.3f} {round(level - box[3])}"
    else:  # as Tesseract describes a line that is not upright
        del moved["baseline"]
        moved["textangle"] = str(90 * round(np.degrees(np.arctan2(-rise, run)) / 90) % 360)
    return moved


def _move_alto_page(text: str, flat_page: FlatPage) -> str:
    def move(found: re.Match[str]) -> str:
        x, y, width, height = map(int, found.groups())
        left, top, right, bottom = source_box(flat_page, (x, y, x + width, y + height))
        return f'HPOS="{left}" VPOS="{top}" WIDTH="{right - left}" HEIGHT="{bottom - top}"'

    def respace(found: re.Match[str]) -> str:
        """A space runs from the right edge of one word to the left edge of the next."""
        start = int(found["left"]) + int(found["width"])
        width = int(found["next"]) - start
        return f'{found["word"]}<SP WIDTH="{width}" VPOS="{found["top"]}" HPOS="{start}"/>'

    text = re.sub(r'HPOS="(-?\d+)" VPOS="(-?\d+)" WIDTH="(-?\d+)" HEIGHT="(-?\d+)"', move, text)
    text = re.sub(
        r'(?P<word><String [^>]*?HPOS="(?P<left>\d+)" VPOS="(?P<top>\d+)" WIDTH="(?P<width>\d+)"'
        r'[^>]*>)<SP [^>]*>(?=\s*<String [^>]*?HPOS="(?P<next>\d+)")',
        respace,
        text,
    )
    size = 'WIDTH="{}" HEIGHT="{}"'.format(*flat_page.size)
    text = re.sub(r'<Page WIDTH="\d+" HEIGHT="\d+"', f"<Page {size}", text)
    return re.sub(r"<PrintSpace [^>]*>", f'<PrintSpace HPOS="0" VPOS="0" {size}>', text)


def _join(numbers: Sequence[int], separator: str = " ") -> str:
    return separator.join(map(str, numbers))
