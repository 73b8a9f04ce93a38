"""Mend the misread number of an item, a note or a section, from those around it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from arabprep.reader.alphabet import EASTERN, PERSIAN, WESTERN
from arabprep.structure.blocks import Block
from arabprep.structure.text_features import DOTTED, STOP_AS_ZERO

# What a small digit is taken for: a bullet, or a letter that stands alone.
MISREAD = re.compile(r"[(\[]?(?:[^\w\s(\[«\"]{1,2}|[اه])[)\]]? ")
LOST_STOP = re.compile(r"(\d)[٠۰]?(\d)(?= )")


def written_like(number: int, model: str) -> str:
    """The number in the style of digits that `model` ends with."""
    style = next((each for each in (EASTERN, PERSIAN) if model[-1] in each), WESTERN)
    return "".join(style[int(digit)] for digit in str(number))


def counted_on(blocks: Sequence[Block], read: Sequence[str]) -> list[Block]:
    """A leaf's blocks, with a lost or zero number of an item or note counted from its neighbours.

    `read` is the text of each with its marker.
    """
    found = list(blocks)
    for n, block in enumerate(blocks):
        if block.kind not in ("item", "footnote") or int(block.number or 0):
            continue
        before, after = _neighbours(blocks, n)
        said = {int(b.number) - by for b, by in ((before, -1), (after, 1)) if b and b.number}
        sign = block.kind == "footnote" and not block.number and MISREAD.match(block.text)
        # Without any sign of a number, it must fill a gap.
        gap = after and after.number and (before.number if before else said == {1})
        is_due = sign or block.number or (gap and block.text == read[n])
        if is_due and len(said) == 1 and min(said) > 0:
            model = next(each for each in (before, after) if each and each.number)
            number, text = written_like(min(said), model.number), block.text
            marker = model.marker.replace(model.number, number)
            text = text[sign.end() :] if sign else text
            found[n] = replace(block, number=number, marker=marker, text=text)
    return found


def _neighbours(blocks: Sequence[Block], at: int) -> tuple[Block | None, Block | None]:
    """The blocks before and after it in its own list, past any that lie deeper."""
    own = blocks[at]

    def nearest(others: Sequence[Block]) -> Block | None:
        found = next((b for b in others if b.kind != own.kind or b.level <= own.level), None)
        return found if found and (found.kind, found.level) == (own.kind, own.level) else None

    return nearest(blocks[:at][::-1]), nearest(blocks[at + 1 :])


def section_titles(texts: Sequence[str]) -> list[str]:
    """A book's headings with their numbers mended: after ١.١, both ١٢ and ١٠٢ are a misread ١.٢."""
    found, last = [], [0]
    for text in (STOP_AS_ZERO.sub(r"\1.", each) for each in texts):
        parts = LOST_STOP.match(text)
        if parts and list(map(int, parts.groups())) == [last[0], sum(last[1:2]) + 1]:
            text = f"{parts[1]}.{parts[2]}{text[parts.end() :]}"
        if number := DOTTED.match(text):
            last = list(map(int, re.findall(r"\d+", number[0])))
        found.append(text)
    return found
