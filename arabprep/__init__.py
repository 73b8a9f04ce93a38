"""Flatten and segment Arabic-script pages before OCR.

The names in `__all__` are the public surface. Every module below is internal, and may change.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from arabprep.errors import (
    ArabprepError,
    EngineError,
    InputError,
    MissingDependencyError,
    UsageError,
)
from arabprep.options import EngineSettings, Options
from arabprep.version import find_version

if TYPE_CHECKING:
    from arabprep.engines.choice import load_engine
    from arabprep.engines.engine import Engine, Reading, recognise
    from arabprep.evaluate.compare import Errors, measure_errors
    from arabprep.formats.books import to_docx, to_markdown, to_pdf
    from arabprep.formats.documents.alto import to_alto
    from arabprep.formats.documents.hocr import to_hocr
    from arabprep.formats.documents.json_page import to_json
    from arabprep.formats.documents.pagexml import to_page_xml
    from arabprep.formats.images.loading import count_pages, load_pixels
    from arabprep.geometry.warp import Warp
    from arabprep.page import Cell, Line, Page, Region, Role, Step, SubWord, Word
    from arabprep.pipeline import process

# ONNX Runtime reports to its maker unless this is set when it is imported. Every command, plugin
# and worker imports this package first, and the programs that they start inherit the setting.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

__version__ = find_version()
__all__ = [
    "ArabprepError",
    "Cell",
    "Engine",
    "EngineError",
    "EngineSettings",
    "Errors",
    "InputError",
    "Line",
    "MissingDependencyError",
    "Options",
    "Page",
    "Reading",
    "Region",
    "Role",
    "Step",
    "SubWord",
    "UsageError",
    "Warp",
    "Word",
    "count_pages",
    "load_engine",
    "load_pixels",
    "measure_errors",
    "process",
    "recognise",
    "to_alto",
    "to_docx",
    "to_hocr",
    "to_json",
    "to_markdown",
    "to_page_xml",
    "to_pdf",
]

# Loaded on first use, so that `--help` here and in our hosts does not wait for NumPy.
_LAZY = {
    "engines.engine": ("Engine", "Reading", "recognise"),
    "engines.choice": ("load_engine",),
    "evaluate.compare": ("Errors", "measure_errors"),
    "formats.books": ("to_docx", "to_markdown", "to_pdf"),
    "formats.documents.json_page": ("to_json",),
    "formats.documents.alto": ("to_alto",),
    "formats.documents.hocr": ("to_hocr",),
    "formats.images.loading": ("count_pages", "load_pixels"),
    "formats.documents.pagexml": ("to_page_xml",),
    "geometry.warp": ("Warp",),
    "page": ("Cell", "Line", "Page", "Region", "Role", "Step", "SubWord", "Word"),
    "pipeline": ("process",),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(import_module(f"arabprep.{module}"), name)
    raise AttributeError(f"module 'arabprep' has no attribute {name!r}")
