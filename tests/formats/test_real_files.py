"""Files as archives, phones and fax machines really write them."""

import io
import struct
import zipfile
import zlib

import cv2
import numpy as np
import pikepdf
import pytest
from PIL import Image

from arabprep import InputError, Options, count_pages, load_pixels, process
from arabprep.formats.images import limits
from synth.file_formats import encode
from synth.render import render_page

TEXT = render_page(8, font="Noto Naskh Arabic")
PAGE = TEXT.image


def saved(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_a_gps_tag_of_the_wrong_type_costs_neither_the_page_nor_its_orientation(tmp_path):
    entries = struct.pack("<HHIIHHII", 0x0112, 3, 1, 6, 0x8825, 4, 1, 38)
    gps = struct.pack("<HHHI4sI", 1, 6, 2, 4, b"abc\0", 0)  # the altitude, as text
    exif = b"Exif\0\0II*\0\x08\0\0\0\2\0" + entries + bytes(4) + gps
    path = saved(tmp_path, "a.jpg", encode(np.rot90(PAGE), "JPEG", quality=95, exif=exif))
    assert np.abs(load_pixels(path).astype(int) - PAGE).mean() < 1


@pytest.mark.parametrize("chunk", [b"tEXtnote\0text", b"iCCPx\0\7junk"])
def test_a_broken_chunk_of_metadata_does_not_cost_a_png(tmp_path, chunk):
    png, sum_ = encode(PAGE, "PNG"), zlib.crc32(chunk) ^ chunk.startswith(b"tEXt")
    broken = (
        png[:33] + struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", sum_) + png[33:]
    )
    assert np.array_equal(load_pixels(saved(tmp_path, "a.png", broken)), PAGE)


@pytest.mark.parametrize("key", ["/Mask", "/SMask"])
def test_a_compressed_scan_is_drawn_at_the_resolution_of_its_mask(tmp_path, key):
    pdf, (height, width) = pikepdf.new(), PAGE.shape
    common = {"Type": pikepdf.Name.XObject, "Subtype": pikepdf.Name.Image}
    grey = {"ColorSpace": pikepdf.Name.DeviceGray}
    kind, bits = ({"ImageMask": True}, PAGE > 127) if key == "/Mask" else (grey, PAGE <= 127)
    mask = pdf.make_stream(
        np.packbits(bits, axis=1).tobytes(),
        Width=width,
        Height=height,
        BitsPerComponent=1,
        **common,
        **kind,
    )
    ink = pdf.make_stream(
        bytes(110 * 75), Width=110, Height=75, BitsPerComponent=8, **common, **grey
    )
    ink[key] = mask
    sheet = pdf.add_blank_page(page_size=(width / 4, height / 4))
    sheet.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Ink=ink))
    sheet.Contents = pdf.make_stream(f"{width / 4} 0 0 {height / 4} 0 0 cm /Ink Do".encode())
    pdf.save(tmp_path / "a.pdf")
    pixels = load_pixels(tmp_path / "a.pdf")
    assert pixels.shape == PAGE.shape
    assert ((pixels > 127) == (PAGE > 127)).mean() > 0.995


@pytest.mark.parametrize(("fx", "fy"), [(1, 0.5), (0.5, 1)])
def test_a_fax_gets_square_pixels_and_maps_back_to_its_own(tmp_path, fx, fy):
    fax = cv2.resize(PAGE, None, fx=fx, fy=fy, interpolation=cv2.INTER_AREA)
    page = process(saved(tmp_path, "a.tif", encode(fax, "TIFF", dpi=(200 * fx, 200 * fy))))
    assert np.abs(np.subtract(page.image.shape, PAGE.shape)).max() <= 2
    assert page.warp.source_size == fax.shape[::-1]
    for line, true in zip(page.lines, TEXT.lines, strict=True):
        assert page.warp.to_source(line.baseline)[0] == pytest.approx(
            true.baseline[0] * (fx, fy), abs=6
        )


def test_a_wild_resolution_tag_is_not_believed(tmp_path):
    path = saved(tmp_path, "a.tif", encode(PAGE, "TIFF", dpi=(600, 72)))
    assert process(path, Options(level="page")).warp.is_identity


def test_an_archive_gives_its_pages_in_natural_order_and_is_never_unpacked(tmp_path):
    pages = [np.full((20, 20), tone, np.uint8) for tone in (200, 210, 220, 230)]
    book = encode(pages[2], "TIFF", save_all=True, append_images=[Image.fromarray(pages[3])])
    members = {
        "p10": encode(pages[1], "PNG"),
        "q.tif": book,
        "../p9.png": encode(pages[0], "PNG"),
        "ComicInfo.xml": "<a/>",
        "__MACOSX/._p9.png": "junk",
    }
    (tmp_path / "in").mkdir()
    path = saved(tmp_path / "in", "book.cbz", zipped(members))
    assert [load_pixels(path, n)[0, 0] for n in range(count_pages(path))] == [200, 210, 220, 230]
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["book.cbz", "in"]


def test_a_member_that_is_damaged_or_too_large_is_named(tmp_path, monkeypatch):
    path = saved(
        tmp_path, "a.zip", zipped({"1.png": encode(PAGE, "PNG")[:900], "2.png": bytes(10**6)})
    )
    monkeypatch.setattr(limits, "MAX_BYTES", 10**5)
    with pytest.raises(InputError, match=r"1\.png in .*a\.zip is damaged"):
        load_pixels(path, 0)
    with pytest.raises(InputError, match=r"2\.png in .*a\.zip is larger"):
        load_pixels(path, 1)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"AT&TFORM\0\0\1\0DJVMDIRM", "a DjVu document.*ddjvu"),
        (b"\xff\x0a\xfa\x1f", "a JPEG XL image.*djxl"),
        (b"Rar!\x1a\x07\1\0", "a RAR archive.*unrar"),
        (zipped({"[Content_Types].xml": "<a/>"}), "an office document.*PDF"),
    ],
    ids=["djvu", "jxl", "rar", "docx"],
)
def test_a_valid_file_that_we_cannot_read_is_named_for_what_it_is(tmp_path, content, said):
    with pytest.raises(InputError, match=said) as raised:
        load_pixels(saved(tmp_path, "a.bin", content))
    assert "damaged" not in str(raised.value)
