"""What the processors do with each page of a workspace."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree
from ocrd import OcrdPageResult, OcrdPageResultImage, Processor
from ocrd_models.ocrd_page import PageType, parseString, to_xml
from ocrd_utils import points_from_polygon, polygon_from_points, transform_coordinates
from PIL import Image

import arabprep
from arabprep.formats.documents.markup import Element
from arabprep.formats.documents.outlines import holding
from arabprep.formats.images.loading import Scan, as_scan
from arabprep.formats.png import flat_dpi
from arabprep.geometry.warp import Warp, moved
from arabprep.reader.network import is_reader_file
from arabprep.segmented import read_given_lines
from arabprep_ocrd.carrying import carry

# All that has coordinates, and all that `ocrd-arabprep-segment` writes.
REGION_KINDS = (
    "Text Image LineDrawing Graphic Table Chart Map Separator Maths Chem Music Advert Noise "
    "Unknown Custom"
)
OWN_KINDS = ("TextRegion", "TableRegion", "ImageRegion")
ATTRIBUTES = ("primaryScript", "readingDirection", "textLineOrder")


class _Processor(Processor):
    version = arabprep.__version__  # ocrd-tool.json has only the series

    def _scan(self, pc_page: PageType, page_id: str | None) -> tuple[Scan, Any]:
        """The image to be read, and OCR-D's account of it, with its `transform` from the PAGE's."""
        # We binarise for ourselves, and an engine reads grey better.
        image, place, _ = self.workspace.image_from_page(
            pc_page, page_id, feature_filter="binarized", fill="white"
        )
        image = image.copy()
        image.info.pop("exif", None)  # OCR-D's coordinates count the stored pixels
        return as_scan(image), place

    def _process(self, pc_page: PageType, page_id: str | None, **fixed: Any) -> tuple[Any, ...]:
        """Our page, the stated resolution, and the matrix from the PAGE's image to the one read."""
        scan, place = self._scan(pc_page, page_id)
        page = arabprep.process(scan, arabprep.Options(**self.parameter, **fixed))
        self._warn(page_id, *page.warnings)
        return page, place.get("DPI"), place["transform"]

    def _warn(self, page_id: str | None, *warnings: str) -> None:
        for warning in warnings:
            self.logger.warning("page %s: %s", page_id, warning)


class Dewarp(_Processor):
    """Flatten each page, and even out its light.

    The flat page becomes the image of the new PAGE file. It cannot be an AlternativeImage, whose
    coordinates OCR-D takes to be an affine map of the original's.
    """

    executable = "ocrd-arabprep-dewarp"

    def process_page_pcgts(self, *inputs: Any, page_id: str | None = None) -> OcrdPageResult:
        """Replace the page's image with the flat page, and move its regions there."""
        page, dpi, matrix = self._process(inputs[0].get_Page(), page_id, level="page")
        flat, root = Image.fromarray(page.image), _as_tree(inputs[0])
        flat.info["dpi"] = (flat_dpi(dpi, page.warp),) * 2
        if outside := carry(
            root.find("{*}Page"),
            lambda points: page.warp.to_flat(transform_coordinates(points, matrix)),
            page.warp.size,
        ):
            self._warn(page_id, f"lines outside the flat page are kept at its edge: {outside}")
        inputs[0].set_Page(pc_page := _pc_page_of(root))
        result = OcrdPageResult(inputs[0])
        result.images.append(OcrdPageResultImage(flat, "IMG-DEWARPED", pc_page))
        return result


class Segment(_Processor):
    """Find typed regions, lines with baselines, and words, in reading order.

    The image stays as it is: on a curled page, the lines curve.
    """

    executable = "ocrd-arabprep-segment"

    def process_page_pcgts(self, *inputs: Any, page_id: str | None = None) -> OcrdPageResult:
        """Replace the page's regions with ours."""
        pc_page = inputs[0].get_Page()
        page, _, matrix = self._process(pc_page, page_id)
        if pc_page.get_AllRegions():
            self._warn(page_id, "its regions are replaced")
        size, back = (pc_page.imageWidth, pc_page.imageHeight), np.linalg.inv(matrix)
        warp = moved(page.warp, lambda points: transform_coordinates(points, back), size)
        xml = arabprep.to_page_xml(replace(page, warp=warp), pc_page.imageFilename)
        found = parseString(xml, silence=True).get_Page()
        for kind in REGION_KINDS.split():
            setattr(pc_page, f"{kind}Region", [])
        for name in (*OWN_KINDS, "ReadingOrder", *ATTRIBUTES):
            setattr(pc_page, name, getattr(found, name))
        written = [each for kind in OWN_KINDS for each in getattr(found, kind)]
        for region in written:
            region.orientation = _orientation(warp, page.regions[int(region.id[1:]) - 1].polygon)
        if pc_page.orientation is None and not pc_page.get_AlternativeImage():
            whole = np.array([(0, 0), warp.spans[0][1:] + warp.size[1:]])
            turns = round(_orientation(warp, whole) / 90)
            pc_page.orientation = (180 if turns == -2 else 90 * turns) or None
        if border := pc_page.get_Border():
            inner = [_outline(region) for region in written]
            border.Coords.points = points_from_polygon(holding(_outline(border), inner, size))
        return OcrdPageResult(inputs[0])


class Recognize(_Processor):
    """Read the lines that a page has, each on the flat page.

    Only their text changes, and not that which is marked as checked.
    """

    executable = "ocrd-arabprep-recognize"

    def setup(self) -> None:
        """Load the engine."""
        name, lang, file = (self.parameter[each] for each in ("engine", "lang", "model"))
        model = Path(file) if file else None
        name = "builtin" if model and is_reader_file(model) else name
        self._engine = arabprep.load_engine(name, arabprep.EngineSettings(lang=lang, model=model))

    def process_page_pcgts(self, *inputs: Any, page_id: str | None = None) -> OcrdPageResult:
        """Give the page's lines new text."""
        scan, place = self._scan(inputs[0].get_Page(), page_id)
        root, options = _as_tree(inputs[0]), arabprep.Options()
        page = read_given_lines(root, scan, place["transform"], self._engine, options)
        self._warn(page_id, *page.warnings)
        inputs[0].set_Page(_pc_page_of(root))
        return OcrdPageResult(inputs[0])


def _as_tree(document: Any) -> Element:
    return etree.fromstring(to_xml(document).encode())


def _pc_page_of(root: Element) -> PageType:
    return parseString(etree.tostring(root), silence=True).get_Page()


def _orientation(warp: Warp, polygon: np.ndarray) -> float:
    """The degrees by which this part of the flat page has to be turned clockwise to lie level."""
    (left, top), (right, bottom) = polygon.min(axis=0), polygon.max(axis=0)
    start, end = warp.to_source([(left, (top + bottom) / 2), (right + 1, (top + bottom) / 2)])
    angle = round(-float(np.degrees(np.arctan2(*(end - start)[::-1]))), 1)
    return 180.0 if angle == -180 else angle + 0


def _outline(element: Any) -> np.ndarray:
    return np.array(polygon_from_points(element.Coords.points), np.int32)
