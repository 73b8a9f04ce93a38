"""Shaping by SIL's Graphite, which the wheel of HarfBuzz lacks and Awami Nastaliq needs."""

import ctypes
from collections.abc import Iterator
from ctypes import c_char_p, c_float, c_int, c_size_t, c_ushort, c_void_p
from functools import cache
from pathlib import Path
from typing import NamedTuple

from arabprep.errors import MissingDependencyError

UTF_32, RIGHT_TO_LEFT = 4, 1
# What each function returns, and what it takes.
SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "make_file_face": (c_void_p, [c_char_p, c_int]),
    "make_seg": (c_void_p, [c_void_p, c_void_p, c_int, c_void_p, c_int, c_char_p, c_size_t, c_int]),
    "seg_destroy": (None, [c_void_p]),
    "seg_advance_X": (c_float, [c_void_p]),
    "seg_first_slot": (c_void_p, [c_void_p]),
    "slot_next_in_segment": (c_void_p, [c_void_p]),
    "slot_gid": (c_ushort, [c_void_p]),
    "slot_original": (c_int, [c_void_p]),
    "slot_origin_X": (c_float, [c_void_p]),
    "slot_origin_Y": (c_float, [c_void_p]),
}


class Slot(NamedTuple):
    """A glyph for the `letter` at an index of the text. `x` is in font units, from the right."""

    glyph: int
    letter: int
    x: float
    y: float


def shape(path: Path, text: str) -> tuple[list[Slot], float]:
    """The glyphs of an Arabic-script word from the right, and their width."""
    gr, encoded = _library(), text.encode("utf-32-le")
    segment = gr.gr_make_seg(None, _face(path), 0, None, UTF_32, encoded, len(text), RIGHT_TO_LEFT)
    width = gr.gr_seg_advance_X(segment)
    slots = [
        Slot(
            gr.gr_slot_gid(each),
            gr.gr_slot_original(each),
            width - gr.gr_slot_origin_X(each),
            gr.gr_slot_origin_Y(each),
        )
        for each in _slots(gr, segment)
    ]
    gr.gr_seg_destroy(segment)
    return slots, width


def _slots(gr: ctypes.CDLL, segment: int) -> Iterator[int]:
    slot = gr.gr_seg_first_slot(segment)
    while slot:
        yield slot
        slot = gr.gr_slot_next_in_segment(slot)


@cache
def _face(path: Path) -> int:
    return int(_library().gr_make_file_face(bytes(path), 0))


@cache
def _library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL("libgraphite2.so.3")
    except OSError as error:
        remedy = "On Debian or Ubuntu: sudo apt-get install libgraphite2-3"
        raise MissingDependencyError("Graphite is missing", remedy) from error
    for name, (result, arguments) in SIGNATURES.items():
        function = getattr(library, f"gr_{name}")
        function.restype, function.argtypes = result, arguments
    return library
