"""The repairs of the network's baselines from the ink of the flat page, in their order."""

from collections.abc import Callable

from arabprep.ink.components import Ink
from arabprep.lines.gutters import parted_at_cells, parted_at_gutters
from arabprep.lines.kashidas import joined_along_kashidas
from arabprep.lines.stops import with_stops
from arabprep.pagemap.baselines import Baseline

REPAIRS: dict[str, Callable[[list[Baseline], Ink], list[Baseline]]] = {
    "gutters": parted_at_gutters,
    "cells": parted_at_cells,
    "kashidas": joined_along_kashidas,
    "stops": with_stops,
}


def repaired(baselines: list[Baseline], ink: Ink) -> list[Baseline]:
    """The baselines after each of the `REPAIRS` in turn."""
    for repair in REPAIRS.values():
        baselines = repair(baselines, ink)
    return baselines
