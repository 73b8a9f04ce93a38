"""Flatten and segment Arabic-script pages before OCR."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from arabprep.errors import ArabprepError, EngineError, InputError, MissingDependencyError
from arabprep.options import Options

if TYPE_CHECKING:
    from arabprep.engine import Engine, EngineSettings, Reading, load_engine, recognise
    from arabprep.geometry.warp import Warp
    from arabprep.page import Cell, Line, Page, Region, Step, SubWord, Word
    from arabprep.pipeline import process

__version__ = "0.1.0"
__all__ = [
    "ArabprepError",
    "Cell",
    "Engine",
    "EngineError",
    "EngineSettings",
    "InputError",
    "Line",
    "MissingDependencyError",
    "Options",
    "Page",
    "Reading",
    "Region",
    "Step",
    "SubWord",
    "Warp",
    "Word",
    "load_engine",
    "process",
    "recognise",
]

# Loaded on first use, so that `--help` here and in our hosts does not wait for NumPy.
_LAZY = {
    "engine": ("Engine", "EngineSettings", "Reading", "load_engine", "recognise"),
    "geometry.warp": ("Warp",),
    "page": ("Cell", "Line", "Page", "Region", "Step", "SubWord", "Word"),
    "pipeline": ("process",),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(import_module(f"arabprep.{module}"), name)
    raise AttributeError(f"module 'arabprep' has no attribute {name!r}")
