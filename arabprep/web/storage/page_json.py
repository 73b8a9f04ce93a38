"""Serialise a `Page` as compressed, versioned JSON. Its pixels are stored separately."""

import json
import zlib
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from arabprep.arrays import Pixels
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.page import Cell, Line, Page, Region, Role, SubWord, Word

VERSION = 2  # in the first, lines had no roles
PARTS = {
    "regions": Region,
    "lines": Line,
    "cells": Cell,
    "words": Word,
    "subwords": SubWord,
    "meshes": Mesh,
}
ARRAYS = ("polygon", "baseline", "nodes", "hidden")
UNSAVED = {Line: ("id", "checked", "layout_features"), Region: ("place",)}
# The keys under which some fields of a line are stored.
KEYS = {"role": "_role", "other_script": "_foreign", "boxed": "_comb"}
FIELDS = {key: name for name, key in KEYS.items()}
NO_PIXELS = np.zeros((0, 0), np.uint8)


def save_page(page: Page) -> bytes:
    kept = {
        "version": VERSION,
        "meshes": page.warp._meshes,
        "size": page.warp.source_size,
        "regions": page.regions,
        "script": page.script,
        "category": page.category,
        "unread": page.unread,
    }
    return zlib.compress(to_json(kept), 1)


def load_page(saved: bytes, image: Pixels = NO_PIXELS) -> Page:
    kept = from_json(json.loads(zlib.decompress(saved)))
    warp = Warp(kept["meshes"], kept["size"])
    unread = tuple(np.array(each, float) for each in kept.get("unread", ()))
    found = {k: kept[k] for k in ("regions", "script", "category")}
    return Page(image=image, warp=warp, unread=unread, **found)


def to_json(values: dict[str, Any]) -> bytes:
    """Encode values as JSON. They may hold arrays, regions, lines and other parts of a page."""
    return json.dumps(values, default=_plain, separators=(",", ":")).encode()


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        keys = KEYS if isinstance(value, Line) else {}
        return {
            keys.get(field.name, field.name): getattr(value, field.name)
            for field in fields(value)
            if field.name not in UNSAVED.get(type(value), ())
        }
    return np.round(value.astype(float), 2).tolist() if value.dtype.kind == "f" else value.tolist()


def from_json(values: dict[str, Any]) -> dict[str, Any]:
    """Rebuild the arrays and the parts of a page in parsed JSON, by their keys in `PARTS`."""

    def build(key: str, value: Any) -> Any:
        if key in PARTS:
            return tuple(PARTS[key](**from_json(each)) for each in value)
        if key == "_role":
            return value and Role(**value)
        if isinstance(value, list):
            return np.array(value, float) if key in ARRAYS else tuple(value)
        return value

    return {FIELDS.get(key, key): build(key, value) for key, value in values.items()}
