"""The share of words and sub-words found whole, with their own dots and no others.

    python -m benchmarks subwords

Rendered lines are set as pages and sent through the whole pipeline.
"""

from collections.abc import Sequence

import numpy as np

import arabprep
from arabprep.arrays import Pixels, Points
from synth import text
from synth.fonts import ARABIC_FONTS
from synth.subwords import SubWordLine, found, render_subwords

SIZES = (32, 44, 60)
LEADING = 1.9  # ems


def set_page(lines: Sequence[SubWordLine], pitch: int) -> tuple[Pixels, list[Points]]:
    """Set the lines flush right on a page. Returns it, and the x, y of each line's corner."""
    width = max(line.image.shape[1] for line in lines)
    page = np.full((pitch * (len(lines) + 3), width), 255, np.uint8)
    corners = []
    for row, line in enumerate(lines, 1):
        left, top = width - line.image.shape[1], row * pitch
        place = page[top : top + len(line.image), left:]
        np.minimum(place, line.image, out=place)
        corners.append(np.array([left, top]))
    return page, corners


def hits(sentences: Sequence[str], font: str, size: int) -> tuple[list[bool], list[bool]]:
    """Whether each word, and each sub-word, was found."""
    truths = [render_subwords(sentence, font, size) for sentence in sentences]
    image, corners = set_page(truths, round(LEADING * size))
    page = arabprep.process(image, arabprep.Options(level="subword"))
    words = [word for line in page.lines for word in line.words]
    outlines = [page.warp.to_source(word.polygon) for word in words]
    parts = [page.warp.to_source(part.polygon) for word in words for part in word.subwords]
    word_hits: list[bool] = []
    part_hits: list[bool] = []
    for truth, corner in zip(truths, corners, strict=True):
        row = corner[1] + truth.baseline
        ours = (
            [each - corner for each in polygons if abs(each[:, 1].mean() - row) < size]
            for polygons in (outlines, parts)
        )
        word_hits += list(found(truth.word_inks, next(ours)))
        part_hits += list(found(truth.inks, next(ours)))
    return word_hits, part_hits


if __name__ == "__main__":
    for font in ARABIC_FONTS:
        plain = [hits(text.ARABIC[n :: len(SIZES)], font, size) for n, size in enumerate(SIZES)]
        for name, pages in (("plain", plain), ("vowelled", [hits(text.VOWELLED, font, SIZES[1])])):
            words, parts = (np.concatenate(column) for column in zip(*pages, strict=True))
            print(
                f"{font}, {name}: {parts.mean():.1%} of {len(parts)} sub-words, "
                f"{words.mean():.1%} of {len(words)} words"
            )
