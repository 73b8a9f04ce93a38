"""Move the boxes in Tesseract's output from the flat pages back to the user's images.

The text is edited in place, so that all else in it stays exactly as Tesseract wrote it.
"""

import html
import re
from collections.abc import Callable, Sequence

import numpy as np

from arabprep_tesseract.sheets import Sheet

Box = tuple[int, int, int, int]  # left, top, and just outside the right and the bottom

EDGE_STEPS = np.linspace(0, 1, 17)  # an edge bends in the source, so its corners are not enough
UNIT_OUTLINE = np.vstack(
    [np.column_stack([EDGE_STEPS, np.full_like(EDGE_STEPS, side)]) for side in (0, 1)]
    + [np.column_stack([np.full_like(EDGE_STEPS, side), EDGE_STEPS]) for side in (0, 1)]
)
HOCR_LENGTHS = ("x_size", "x_descenders", "x_ascenders")


def source_box(sheet: Sheet, box: Sequence[int]) -> Box:
    """The smallest box in the user's image that holds a box of the flat page."""
    first, last = np.array(box[:2]), np.maximum(np.array(box[2:]) - 1, box[:2])
    outline = np.rint(sheet.to_image(first + UNIT_OUTLINE * (last - first)))
    outline = outline.clip(0, np.array(sheet.size) - 1).astype(int)
    (left, top), (right, bottom) = outline.min(axis=0).tolist(), outline.max(axis=0).tolist()
    return left, top, right + 1, bottom + 1


def move_tsv(text: str, sheets: Sequence[Sheet]) -> str:
    def move(row: re.Match[str]) -> str:
        level, page, *_ = row[1].split("\t")
        sheet = sheets[int(page) - 1]
        x, y, width, height = map(int, row[2].split("\t"))
        box = (
            (0, 0, *sheet.size)
            if level == "1"
            else source_box(sheet, (x, y, x + width, y + height))
        )
        return row[1] + _join((*box[:2], box[2] - box[0], box[3] - box[1]), "\t")

    return re.sub(r"^((?:\d+\t){6})((?:-?\d+\t){3}-?\d+)", move, text, flags=re.MULTILINE)


def move_box_file(text: str, sheets: Sequence[Sheet]) -> str:
    """Box files count y upwards from the foot of the page."""

    def move(row: re.Match[str]) -> str:
        sheet = sheets[int(row[3])]
        flat_height, height = sheet.warp.size[1], sheet.size[1]
        left, low, right, high = map(int, row[2].split())
        left, top, right, bottom = source_box(
            sheet, (left, flat_height - high, right, flat_height - low)
        )
        return f"{row[1]} {left} {height - bottom} {right} {height - top} {row[3]}"

    return re.sub(r"^(.+?) ((?:-?\d+ ){4})(\d+)(?= #|\r?$)", move, text, flags=re.MULTILINE)


def move_hocr(text: str, sheets: Sequence[Sheet]) -> str:
    return _page_by_page(text, r"(?=<div class='ocr_page')", sheets, _move_hocr_page)


def move_alto(text: str, sheets: Sequence[Sheet]) -> str:
    text = text.replace(str(sheets[0].flat_path), html.escape(sheets[0].name))
    return _page_by_page(text, r"(?=<Page )", sheets, _move_alto_page)


MOVERS = {".tsv": move_tsv, ".box": move_box_file, ".hocr": move_hocr, ".xml": move_alto}


def _page_by_page(
    text: str, opening: str, sheets: Sequence[Sheet], move: Callable[[str, Sheet], str]
) -> str:
    head, *pages = re.split(opening, text)
    return head + "".join(map(move, pages, sheets))


def _move_hocr_page(text: str, sheet: Sheet) -> str:
    def move(title: re.Match[str]) -> str:
        properties = dict(part.strip().partition(" ")[::2] for part in title[2].split(";"))
        moved = _move_properties(properties, sheet)
        return f"title={title[1]}{'; '.join(map(' '.join, moved.items()))}{title[1]}"

    text = re.sub(r"""title=(['"])((?:bbox|x_bboxes) .*?)\1""", move, text)
    page = f'image "{html.escape(sheet.name)}"; bbox 0 0 {_join(sheet.size)}'
    return re.sub(r'image ".*?"; bbox 0 0 \d+ \d+', lambda _: page, text, count=1)


def _move_properties(properties: dict[str, str], sheet: Sheet) -> dict[str, str]:
    key = "bbox" if "bbox" in properties else "x_bboxes"
    flat = [int(number) for number in properties[key].split()]
    box = source_box(sheet, flat)
    moved = {**properties, key: _join(box)}
    if "baseline" not in properties:
        return moved
    # A baseline is a slope, and an offset from the lower left corner of the box.
    slope, offset = map(float, properties["baseline"].split())
    x = np.array([flat[0], max(flat[2], flat[0] + 1)])
    start, end = sheet.to_image(np.column_stack([x, flat[3] + offset + slope * (x - x[0])]))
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


def _move_alto_page(text: str, sheet: Sheet) -> str:
    def move(found: re.Match[str]) -> str:
        x, y, width, height = map(int, found.groups())
        left, top, right, bottom = source_box(sheet, (x, y, x + width, y + height))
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
    size = 'WIDTH="{}" HEIGHT="{}"'.format(*sheet.size)
    text = re.sub(r'<Page WIDTH="\d+" HEIGHT="\d+"', f"<Page {size}", text)
    return re.sub(r"<PrintSpace [^>]*>", f'<PrintSpace HPOS="0" VPOS="0" {size}>', text)


def _join(numbers: Sequence[int], separator: str = " ") -> str:
    return separator.join(map(str, numbers))
