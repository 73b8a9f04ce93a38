"""Files as people have them."""

import io
import struct
import sys
import zlib

import cv2
import numpy as np
import pypdfium2 as pdfium
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import ExifTags, Image

from arabprep import InputError, MissingDependencyError
from arabprep.formats.images import limits
from arabprep.formats.images.loading import count_pages, load_pixels, load_scan
from arabprep.formats.png import encode_png, sensible_dpi
from synth.file_formats import FORMS, encode
from synth.render import render_page

PAGE = render_page(3, width=400, margin=30, size=24).image
# The rest change the page itself, which is for the pipeline to undo.
SAME_PIXELS = [name for name in FORMS if not name.startswith("scan-")]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:PIL")


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("images")


def saved(folder, data, name="page"):
    (folder / name).write_bytes(data)
    return folder / name


def pages_as(kind, images, **options):
    first, *others = map(Image.fromarray, images)
    return encode(first, kind, save_all=True, append_images=others, **options)


@pytest.mark.parametrize("name", SAME_PIXELS)
def test_every_form_gives_the_same_page_whatever_the_file_is_called(name, scratch):
    pixels = load_pixels(saved(scratch, FORMS[name](PAGE), "misnamed.png"))
    assert pixels.dtype == np.uint8
    assert pixels.shape == PAGE.shape
    assert np.abs(pixels.astype(int) - PAGE).mean() < (5 if "1-bit" in name else 2)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, 1), (8, 3)])
def test_exif_is_applied_once(kind, orientation, turns, scratch):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    data = encode(Image.fromarray(np.rot90(PAGE, turns)), kind, exif=exif)
    scan = load_scan(saved(scratch, data))
    assert not scan.as_stored
    for pixels in (scan.pixels, load_pixels(Image.open(io.BytesIO(data)))):
        assert np.abs(pixels.astype(int) - PAGE).mean() < 3


def test_colour_stays_in_rgb_order_even_when_there_is_little_of_it(scratch):
    rgb = np.full((1200, 1200, 3), 255, np.uint8)
    rgb[1, 1] = (200, 0, 0)
    assert np.array_equal(load_pixels(saved(scratch, encode_png(rgb))), rgb)


@pytest.mark.parametrize("progressive", [False, True])
def test_a_colour_jpeg_has_the_pixels_that_pillow_sees_unless_it_is_cut_short(progressive, scratch):
    rgb = Image.fromarray(np.dstack([PAGE, PAGE, PAGE // 2]))
    data = encode(rgb, "JPEG", progressive=progressive)
    for whole in data, data + b"a phone's trailer":
        assert np.array_equal(load_pixels(saved(scratch, whole)), Image.open(io.BytesIO(data)))
    with pytest.raises(InputError, match="damaged"):
        load_pixels(saved(scratch, data[: 2 * len(data) // 3]))


def test_the_grain_of_a_blank_page_is_not_stretched_into_ink():
    blank = np.random.default_rng(0).normal(220, 4, (300, 200))
    assert np.array_equal(load_pixels(blank.astype(np.uint8)), blank.astype(np.uint8))
    assert load_pixels((blank * 16).astype(np.uint16)).min() > 200


@pytest.mark.parametrize("kind", ["TIFF", "PDF"])
def test_a_file_of_several_pages_needs_an_index(kind, scratch):
    path = saved(scratch, pages_as(kind, [PAGE, PAGE[:100], PAGE[:150]]))
    assert count_pages(path) == 3
    assert [len(load_pixels(path, page)) for page in range(3)] == [len(PAGE), 100, 150]
    with pytest.raises(InputError, match=r"has 3 pages.*page=0"):
        load_pixels(path)
    with pytest.raises(InputError, match="Use 0 to 2"):
        load_pixels(path, 3)


def test_the_preview_in_a_tiff_is_not_a_page(scratch):
    preview = Image.fromarray(PAGE[::4, ::4])
    preview.encoderinfo = {"tiffinfo": {ExifTags.Base.NewSubfileType: 1}}
    data = encode(Image.fromarray(PAGE), "TIFF", save_all=True, append_images=[preview])
    assert np.array_equal(load_pixels(saved(scratch, data)), PAGE)


def test_a_truncated_tiff_never_loses_pages_in_silence(scratch):
    data = pages_as("TIFF", [PAGE[:8, :8]] * 3, compression="tiff_lzw", dpi=(300, 300))
    counts = set()
    for length in range(0, len(data) + 1, 2):
        try:
            counts.add(count_pages(saved(scratch, data[:length])))
        except InputError:
            counts.add(None)
    assert counts == {None, 3}


@pytest.mark.parametrize("rotation", [0, 90])
@pytest.mark.parametrize("dpi", [150, 437, 900])
def test_a_pdf_scan_comes_out_pixel_for_pixel(dpi, rotation, scratch):
    document = pdfium.PdfDocument.new()
    width, height = (side * 72 / dpi for side in PAGE.shape[::-1])
    sheet, picture = document.new_page(width, height), pdfium.PdfImage.new(document)
    picture.set_bitmap(pdfium.PdfBitmap.from_pil(Image.fromarray(PAGE)))
    picture.set_matrix(pdfium.PdfMatrix().scale(width, height))
    sheet.insert_obj(picture)
    sheet.gen_content()
    sheet.set_rotation(rotation)
    document.save(scratch / "scan.pdf")
    scan = load_scan(scratch / "scan.pdf")
    assert scan.dpi == pytest.approx(dpi, rel=1e-3)
    assert np.array_equal(scan.pixels, np.rot90(PAGE, -rotation // 90))


def test_a_typeset_pdf_is_drawn_at_300_dpi(scratch):
    document = pdfium.PdfDocument.new()
    document.new_page(72, 144)
    document.save(scratch / "typeset.pdf")
    assert load_pixels(scratch / "typeset.pdf").shape == (600, 300)


def test_an_encrypted_pdf_says_so(scratch):
    import pikepdf

    with pikepdf.open(io.BytesIO(FORMS["pdf"](PAGE))) as document:
        document.save(scratch / "locked.pdf", encryption=pikepdf.Encryption(user="u", owner="o"))
    with pytest.raises(InputError, match=r"locked\.pdf is encrypted"):
        load_pixels(scratch / "locked.pdf")


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "is empty"), (b"some notes", "is not an image"), (b"%PDF-1.7\n", "is a damaged PDF")],
)
def test_a_bad_file_is_named_with_its_cause(data, cause, scratch):
    with pytest.raises(InputError, match=f"bad.png {cause}"):
        load_pixels(saved(scratch, data, "bad.png"))


def test_a_missing_file_is_named(scratch):
    with pytest.raises(InputError, match=r"gone\.png cannot be opened"):
        load_pixels(scratch / "gone.png")


def test_heic_without_its_extra_names_the_extra(scratch, monkeypatch):
    path = saved(scratch, FORMS["heic"](PAGE))
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(MissingDependencyError, match=r"arabprep\[heic\]"):
        load_pixels(path)


@pytest.mark.parametrize("size", [(100_000, 100_000), (13_300, 13_300), (40_000, 10)])
def test_a_huge_image_is_refused_from_its_header(size, scratch):
    png = bytearray(encode_png(PAGE))
    png[16:24] = struct.pack(">II", *size)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    with pytest.raises(InputError, match="the limit is 175 megapixels"):
        load_pixels(saved(scratch, bytes(png)))


@pytest.mark.parametrize("kind", ["TIFF", "PDF"])
def test_too_many_pages_are_refused(kind, scratch, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAGES", 2)
    with pytest.raises(InputError, match="more than 2 pages"):
        count_pages(saved(scratch, pages_as(kind, [PAGE] * 3)))


@pytest.mark.parametrize("name", SAME_PIXELS)
@given(cut=st.floats(0, 1), flip=st.booleans())
def test_a_damaged_file_gives_pixels_or_our_own_error(name, scratch, cut, flip):
    data = bytearray(FORMS[name](PAGE[30:70, 200:260]))
    place = int(cut**3 * (len(data) - 1))  # most often in the header
    data[place] ^= 0x10
    path = saved(scratch, bytes(data if flip else data[:place]))
    try:
        assert load_pixels(path).dtype == np.uint8
    except InputError as error:
        assert str(path) in str(error)


@given(
    arrays(
        st.sampled_from(["?", "u1", "i1", "<u2", ">u2", "i4", "f4", "f8"]),
        array_shapes(min_dims=1, max_dims=3, min_side=0, max_side=5),
    )
)
def test_any_array_gives_pixels_or_our_own_error(array):
    try:
        pixels = load_pixels(array)
    except InputError as error:
        assert error.remedy
    else:
        assert pixels.dtype == np.uint8
        assert pixels.shape in (array.shape[:2], (*array.shape[:2], 3))


def test_png_carries_its_resolution_and_one_bit_when_asked():
    black_and_white = cv2.threshold(PAGE, 127, 255, cv2.THRESH_BINARY)[1]
    image = Image.open(io.BytesIO(encode_png(black_and_white, 400, bilevel=True)))
    assert image.mode == "1"
    assert image.info["dpi"] == pytest.approx((400, 400), abs=0.1)
    assert np.array_equal(np.array(image), black_and_white > 0)


@pytest.mark.parametrize(
    ("stated", "expected"), [(400, 400), (150, 150), (None, 300), (72, 300), (4800, 300)]
)
def test_an_unlikely_resolution_is_replaced(stated, expected):
    assert sensible_dpi(stated, (2000, 3000)) == expected
