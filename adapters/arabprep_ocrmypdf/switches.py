"""What the user's options ask of us."""

from ocrmypdf import OcrOptions


def reads_our_lines(options: OcrOptions) -> bool:
    """Whether Tesseract reads, and the user has left the layout to us."""
    theirs = getattr(options, "engine_layout", False) or options.tesseract.pagesegmode is not None
    return (
        options.ocr_engine in ("auto", "tesseract")
        and options.tesseract.timeout != 0
        and not theirs
    )


def dewarps(options: OcrOptions | None) -> bool:
    return bool(getattr(options, "dewarp", False))
