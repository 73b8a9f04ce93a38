"""Find running heads and feet that the role model took for text, by place and recurrence."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from arabprep.page import Line, Region
from arabprep.structure.blocks import Block
from arabprep.structure.text_features import DIVISION, ENDED, plain

SHORT_ROW = 12  # words
MARGIN, SAME_PLACE = 0.15, 0.03  # of the page's height
SET_OFF = 1.5  # times the spacing of the other lines
SAME_ROW = 0.6  # heights of the writing
NEIGHBOURS, RETURNS = 2, 3  # pages apart, as rectos and versos have their own; pages in all


def head_level(
    block: Block, lines: Sequence[Line], leaf: Sequence[Region], height: int
) -> float | None:
    """How far down its page a block is, from 0 to 1; None unless it stands as a running head."""
    if block.kind not in ("paragraph", "heading") or len(lines) != 1 or lines[0].checked:
        return None
    text, own, reach = plain(block.text), _level(lines[0]), SAME_ROW * lines[0].height
    if block.level or len(text.split()) > SHORT_ROW or ENDED.search(text):
        return None
    if DIVISION.fullmatch(text) or MARGIN < own / height < 1 - MARGIN:
        return None
    inwards = 1 if own < height / 2 else -1
    offsets = [(r.kind, inwards * (_level(line) - own)) for r in leaf for line in r.lines]
    # A heading may open any page, but not on the row of the page's number.
    numbered = any(kind == "page-number" and abs(offset) < reach for kind, offset in offsets)
    beyond = any(kind != "page-number" and offset < -reach for kind, offset in offsets)
    body = sorted(offset for _, offset in offsets if offset > reach)
    if beyond or not body or (block.kind == "heading" and not numbered):
        return None
    steps = [step for step in np.diff(body) if step > reach]
    set_off = bool(steps) and body[0] > SET_OFF * np.median(steps)
    return own / height if numbered or set_off else None


def repeated_heads(candidates: Sequence[tuple[int, Block]]) -> set[int]:
    """Which of these blocks, each with its leaf's number, repeat one on the leaves before."""
    alike: dict[tuple[str, bool], list[int]] = {}
    for n, (_, block) in enumerate(candidates):
        alike.setdefault((plain(block.text), (block.head_level or 0) < 0.5), []).append(n)
    found = set[int]()
    for same in alike.values():
        chains = [same[:1]]
        for last, n in pairwise(same):
            if not _follows(*candidates[last], *candidates[n]):
                chains.append([])
            chains[-1].append(n)
        found.update(n for chain in chains if len(chain) >= RETURNS for n in chain[1:])
    return found


def _follows(leaf: int, block: Block, later_leaf: int, later: Block) -> bool:
    shift = abs((block.head_level or 0) - (later.head_level or 0))
    return 0 < later_leaf - leaf <= NEIGHBOURS and shift < SAME_PLACE


def _level(line: Line) -> float:
    return float(line.baseline[:, 1].mean())
