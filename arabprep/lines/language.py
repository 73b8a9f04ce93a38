"""Identify a page's language from a few of its lines. The same pass later serves to read them."""

import numpy as np

from arabprep.geometry.shorten import shorten
from arabprep.lines.images import cut_line
from arabprep.page import Page
from arabprep.reader.decoding import best_path
from arabprep.reader.language_guess import language_costs
from arabprep.reader.line_image import reading_image
from arabprep.reader.network import open_reader

FEWEST, MOST = 3, 10  # lines
PLAIN = 40.0  # nats between the likeliest language and another
USUAL, HEAD_START = "ara", 4.0  # nats; a word or two could be in any


def rank_languages(page: Page) -> dict[str, float]:
    """By how many nats each language is less likely than the first. Empty with no Arabic script."""
    lines = [line for line in page.lines if line.script == "arabic" and not line.other_script]
    longest = sorted(lines, key=lambda line: -np.ptp(line.baseline, axis=0).max())[: 2 * MOST]
    # Lines that seem tall are read at the page's height. The others are read as they are here.
    longest = sorted(longest, key=lambda line: line.height)[:MOST]
    # A quotation fills lines that follow each other, so the first few are taken far apart.
    longest.sort(key=lines.index)
    stride = max(1, len(longest) // FEWEST)
    spread = [line for start in range(stride) for line in longest[start::stride]]
    network, costs = open_reader(), {USUAL: -HEAD_START}
    ranked: dict[str, float] = {}
    for count, line in enumerate(spread, 1):
        strip = shorten(cut_line(page, line))
        outputs = network.forward(
            reading_image(strip.image, strip.baseline, strip.height)[0], keep=True
        )
        shapes = [network.symbols[each.number] for each in best_path(outputs.probabilities)]
        costs = {lang: costs.get(lang, 0) + own for lang, own in language_costs(shapes).items()}
        best, second, *_ = order = sorted(costs, key=costs.__getitem__)
        ranked = {lang: costs[lang] - costs[best] for lang in order}
        if count >= FEWEST and ranked[second] > PLAIN:
            break
    return ranked
