"""Kraken as an arabprep engine, and arabprep as stages of Kraken's command line."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from arabprep_kraken.segmentation import to_segmentation

__all__ = ["DEMO_MODEL", "to_segmentation"]

#: Reads the project's rendered samples, and little else. It is not for real books.
DEMO_MODEL = Path(__file__).with_name("demo.safetensors")


def __getattr__(name: str) -> Any:
    # Kraken imports this package at every start, so it loads nothing until asked.
    if name == "to_segmentation":
        from arabprep_kraken.segmentation import to_segmentation

        return to_segmentation
    raise AttributeError(f"module 'arabprep_kraken' has no attribute {name!r}")
