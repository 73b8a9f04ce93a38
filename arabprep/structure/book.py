"""What only a whole book shows: its levels of heading, its page numbers, and what runs on."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from statistics import median
from tempfile import TemporaryFile

from arabprep.structure.blocks import Block, loaded
from arabprep.structure.counting import section_titles, written_like
from arabprep.structure.long_tables import joined_down
from arabprep.structure.running_heads import repeated_heads
from arabprep.structure.text_features import DIVISION, DIVISIONS, DOTTED, STOCK_HEADING, plain

OUT_OF_FLOW = ("footnote", "aside", "figure")
SAME_SIZE, DEEPEST = 1.14, 6  # the ratio of sizes within a level of heading; the most levels
NEIGHBOURS = 3  # pages on each side that vouch for a page's number


def joined(pages: Iterable[str], *, marks: bool = False) -> Iterator[Block]:
    """The blocks of all the pages as one flow, with `marks` where each page begins."""
    outline, heads, leaf = list[Block](), list[tuple[int, Block]](), 0
    with TemporaryFile("w+", encoding="ascii") as file:
        for page in pages:
            for block in loaded(page):
                leaf += block.kind == "page"
                outline += [block] * (block.kind in ("heading", "page"))
                heads += [(leaf, block)] * (block.head_level is not None)
            print(page, file=file)
        file.seek(0)
        blocks = joined_down(_settled(map(loaded, file), outline, repeated_heads(heads)))
        yield from _run_on(each for each in blocks if marks or each.kind != "page")


def levels_of(headings: Sequence[Block]) -> list[int]:
    """The level of each heading. Those numbered alike share one, and the others go by size."""
    groups: dict[int | None, list[int]] = {}
    texts = section_titles([plain(each.text) for each in headings])
    for n, text in enumerate(texts):
        groups.setdefault(_rank(text), []).append(n)
    if _opens_with_title(headings, texts):
        groups[0] = [groups[None].pop(0)]
    loose = sorted(groups.pop(None, []), key=lambda n: -headings[n].size)
    tiers = [groups[rank] for rank in sorted(groups, key=lambda rank: rank or 0)]
    sizes = [median(headings[n].size for n in tier) for tier in tiers]
    for n in loose:
        ratios = [max(size, headings[n].size) / min(size, headings[n].size) for size in sizes]
        if ratios and min(ratios) < SAME_SIZE:
            tiers[ratios.index(min(ratios))].append(n)
        else:
            place = next((k for k, size in enumerate(sizes) if size < headings[n].size), len(sizes))
            tiers.insert(place, [n])
            sizes.insert(place, headings[n].size)
    found = {n: min(level, DEEPEST) for level, tier in enumerate(tiers, 1) for n in tier}
    return [heading.level or found[n] for n, heading in enumerate(headings)]


def _opens_with_title(headings: Sequence[Block], texts: Sequence[str]) -> bool:
    """Whether the first heading is the title: unnumbered, over section 1, and not much smaller.

    A few words show their size only roughly, above all if they have no tall letters.
    """
    if len(texts) < 2 or _rank(texts[0]) is not None or STOCK_HEADING.fullmatch(texts[0]):
        return False
    first = DOTTED.match(texts[1])
    as_large = SAME_SIZE**2 * headings[0].size > headings[1].size
    return bool(first and first[0].isdigit() and int(first[0]) == 1 and as_large)


def printed_numbers(read: Sequence[str]) -> list[str]:
    """The page numbers, with a missing or misread one mended where the pages around it agree."""
    offsets = [int(each) - n if each else None for n, each in enumerate(read)]
    found = []
    for n, own in enumerate(read):
        near = range(max(n - NEIGHBOURS, 0), min(n + NEIGHBOURS + 1, len(read)))
        votes = Counter(offset for k in near if (offset := offsets[k]) is not None)
        offset, agreed = votes.most_common(1)[0] if votes else (0, 0)
        if agreed > 1 and votes[offsets[n] or 0] * bool(own) < 2 and n + offset > 0:
            own = written_like(n + offset, next(read[k] for k in near if offsets[k] == offset))
        found.append(own)
    return found


def _rank(text: str) -> int | None:
    """A heading's depth by its numbering, in the order part, chapter, 1, 1.1; else None."""
    if division := DIVISION.match(text):
        return division.lastindex
    number = DOTTED.match(text)
    return len(DIVISIONS) + sum(not each.isdigit() for each in number[0]) + 1 if number else None


def _settled(
    pages: Iterable[list[Block]], outline: list[Block], repeated: set[int]
) -> Iterator[Block]:
    """The blocks with heading levels and page numbers. A repeated running head stays only once."""
    headings = [each for each in outline if each.kind == "heading"]
    titles = zip(section_titles([each.text for each in headings]), levels_of(headings), strict=True)
    numbers = enumerate(printed_numbers([e.number for e in outline if e.kind == "page"]), 1)
    heads = count()
    for blocks in pages:
        kept = []
        for block in blocks:
            text, level = next(titles) if block.kind == "heading" else (block.text, block.level)
            if block.kind == "page":
                kept.append(replace(block, text=_mark(*next(numbers), block.rtl)))
            elif block.head_level is None or next(heads) not in repeated or block.notes:
                kept.append(replace(block, text=text, level=level))
        last = next((each for each in kept[::-1] if each.kind not in (*OUT_OF_FLOW, "page")), None)
        yield from (replace(each, ends_page=each is last) for each in kept)


def _mark(position: int, printed: str, rtl: bool) -> str:
    page, image = ("ص", "صورة") if rtl else ("p.", "image")
    return f"[{page} {printed}]" if printed else f"[{image} {position}]"


def _run_on(blocks: Iterable[Block]) -> Iterator[Block]:
    """Join paragraphs that run on, with any page's mark. Notes and pictures between follow them."""
    held: list[Block] = []  # a paragraph or an item that runs on, and what has come since
    for block in blocks:
        if held and block.kind in (*OUT_OF_FLOW, "page"):
            held.append(block)
        elif held and block.kind == "paragraph" and not block.indented and block.rtl == held[0].rtl:
            for each in *(mark for mark in held if mark.kind == "page"), block:
                held[0] = _continued(held[0], each)
            held = [each for each in held if each.kind != "page"]
        else:
            yield from held
            held = [block]
        if not held[0].runs_on:
            yield from held
            held = []
    yield from held


def _continued(first: Block, second: Block) -> Block:
    shift = len(first.text) + 1
    notes = [*first.notes, *((a + shift, b + shift, *rest) for a, b, *rest in second.notes)]
    text, ends_page = f"{first.text} {second.text}", first.ends_page or second.ends_page
    return replace(first, text=text, notes=notes, runs_on=second.runs_on, ends_page=ends_page)
