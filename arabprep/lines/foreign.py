"""Find lines that are neither Arabic nor Latin writing. An engine would make up words for them."""

from collections.abc import Sequence

import numpy as np

from arabprep.arrays import Array
from arabprep.geometry.strip import Strip
from arabprep.lines.line_classes import middle_image
from arabprep.reader.line_image import LETTER_WIDTH, USUAL_LETTER
from arabprep.reader.network import open_reader
from arabprep.reader.script_model import foreign_odds

# Log-odds: below which an excerpt is enough; of a line by itself; of a line on a page that has
# such a one; and the mean of a whole page.
PLAINLY_OURS, ALONE, IN_COMPANY, WHOLE_PAGE = -3.0, 3.0, 1.5, 0.5
LINE, PAGE = 30, 100  # letters; a word or two of a hard hand may look like anything
WHOLE_LINE = 64.0  # heights; a quotation in its middle does not make a line foreign


def find_foreign(
    strips: Sequence[Strip], excerpt_odds: Array, is_bleed_through: Array, illegible: Array
) -> Array:
    """Which lines are in another script, given the log-odds from an excerpt of each.

    An `illegible` one may be an ornament, so it counts only together with others.
    """
    letters = np.array([each.image.shape[1] / max(each.height, 1) for each in strips])
    letters, odds = letters.clip(max=WHOLE_LINE) / USUAL_LETTER, excerpt_odds.copy()
    # Some scripts pass for mirror writing, which in turn looks a little foreign.
    mirrored = is_bleed_through.mean() > 0.5
    counted = ~is_bleed_through | mirrored
    for n in np.flatnonzero(counted & (excerpt_odds > PLAINLY_OURS)).tolist():
        if (line := middle_image(strips[n].image, WHOLE_LINE)) is not None:
            odds[n] = foreign_odds(line, open_reader().forward(line))
            letters[n] = line.shape[1] / LETTER_WIDTH
    total = letters @ counted
    if total > PAGE and (odds * letters) @ counted > total * (ALONE if mirrored else WHOLE_PAGE):
        return counted & (odds > PLAINLY_OURS)
    evidence = odds * np.minimum(letters / LINE, 1) * ~is_bleed_through
    return (evidence > IN_COMPANY) & (evidence[~illegible] > ALONE).any()
