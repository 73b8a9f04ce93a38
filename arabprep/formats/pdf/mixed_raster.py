"""A PDF page of mixed raster content. The mask is coded without loss, so no dot can be swapped."""

import io

import pikepdf
from PIL import Image, TiffImagePlugin

from arabprep.arrays import Mask, Pixels, Size
from arabprep.enhance.layers import Layers
from arabprep.raster import size_of

INK_QUALITY, PAPER_QUALITY, PICTURE_QUALITY = 55, 45, 75  # of JPEG


def mixed_page(layers: Layers, size: Size, width: float, height: float) -> bytes:
    """A PDF of one page of `size` pixels, and of this `width` and `height` in points."""
    with pikepdf.new() as pdf:
        whole, ink = (0, 0, *size), _jpeg(pdf, layers.ink, INK_QUALITY)
        ink.Mask = _stencil(pdf, layers.mask)
        drawn = [(whole, _jpeg(pdf, layers.paper, PAPER_QUALITY)), (whole, ink)]
        drawn += [(place, _jpeg(pdf, each, PICTURE_QUALITY)) for place, each in layers.pictures]
        across, down, content = width / size[0], height / size[1], []
        for number, ((left, top, columns, rows), _) in enumerate(drawn):
            matrix = (
                columns * across,
                0,
                0,
                rows * down,
                left * across,
                height - (top + rows) * down,
            )
            content.append(f"q {' '.join(f'{each:.4f}' for each in matrix)} cm /Layer{number} Do Q")
        page = pikepdf.Dictionary(
            Type=pikepdf.Name.Page,
            MediaBox=[0, 0, width, height],
            Resources={"/XObject": {f"/Layer{n}": each for n, (_, each) in enumerate(drawn)}},
            Contents=pdf.make_stream("\n".join(content).encode()),
        )
        pdf.pages.append(pikepdf.Page(page))
        pdf.save(file := io.BytesIO())
    return file.getvalue()


def _jpeg(pdf: pikepdf.Pdf, pixels: Pixels, quality: int) -> pikepdf.Stream:
    file = io.BytesIO()  # colour is not subsampled, as the layers are coarse already
    Image.fromarray(pixels).save(file, "JPEG", quality=quality, optimize=True, subsampling=0)
    image = _image(pdf, file.getvalue(), size_of(pixels), pikepdf.Name.DCTDecode)
    image.ColorSpace = pikepdf.Name.DeviceGray if pixels.ndim == 2 else pikepdf.Name.DeviceRGB
    image.BitsPerComponent = 8
    return image


def _stencil(pdf: pikepdf.Pdf, mask: Mask) -> pikepdf.Stream:
    """The mask as an image mask in Group 4 (ITU-T T.6), taken from a TIFF of one strip."""
    (columns, rows), file = size_of(mask), io.BytesIO()
    one_strip = {TiffImagePlugin.ROWSPERSTRIP: rows}
    Image.fromarray(mask > 0).save(file, "TIFF", compression="group4", tiffinfo=one_strip)
    with TiffImagePlugin.TiffImageFile(io.BytesIO(file.getvalue())) as tiff:
        (start,) = tiff.tag_v2[TiffImagePlugin.STRIPOFFSETS]
        (length,) = tiff.tag_v2[TiffImagePlugin.STRIPBYTECOUNTS]
    strip = file.getvalue()[start : start + length]
    image = _image(pdf, strip, (columns, rows), pikepdf.Name.CCITTFaxDecode)
    image.DecodeParms = pikepdf.Dictionary(K=-1, Columns=columns, Rows=rows)
    image.ImageMask, image.BitsPerComponent = True, 1
    return image


def _image(pdf: pikepdf.Pdf, data: bytes, size: Size, coding: pikepdf.Name) -> pikepdf.Stream:
    kind = {"Type": pikepdf.Name.XObject, "Subtype": pikepdf.Name.Image}
    return pdf.make_stream(data, **kind, Width=size[0], Height=size[1], Filter=coding)
