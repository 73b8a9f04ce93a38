"""Search for numbers and Latin words. They have no PHOSC vector, so their OCR text is used."""

import json
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass

from arabprep.search.alphabet import fold

TOKEN = re.compile("[0-9]+|[a-z]+")


@dataclass(frozen=True)
class Token:
    """A number or Latin word. `box` is left, top, right and bottom in the user's image."""

    text: str
    line: int
    box: Sequence[int]
    score: float


def tokens_in(text: str) -> list[str]:
    return TOKEN.findall(fold(text, signs=True))


def pack_tokens(tokens: Sequence[Token]) -> bytes:
    """The tokens as compressed JSON. Those of a line must be in order from the left."""
    return zlib.compress(json.dumps(list(map(astuple, tokens))).encode())


def find_tokens(wanted: Sequence[str], packed: bytes) -> Iterator[Token]:
    """Yield each occurrence of the `wanted` tokens in a row, merged into one token.

    A number must match whole; a word may be part of a longer one.
    """
    tokens = [Token(*each) for each in json.loads(zlib.decompress(packed))]
    for start in range(len(tokens) - len(wanted) + 1):
        run = tokens[start : start + len(wanted)]
        if run[0].line == run[-1].line and all(map(_holds, run, wanted)):
            left, top, right, bottom = zip(*(each.box for each in run), strict=True)
            box = min(left), min(top), max(right), max(bottom)
            yield Token(" ".join(wanted), run[0].line, box, min(each.score for each in run))


def _holds(token: Token, wanted: str) -> bool:
    return token.text == wanted if wanted.isdigit() else wanted in token.text
