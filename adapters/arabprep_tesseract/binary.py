"""Find the real Tesseract. Users put our wrapper in its place: by a link, a script or a copy."""

import os
import shutil
import sys
from pathlib import Path

from arabprep.errors import MissingDependencyError

INSTALL = (
    "Install it with `apt install tesseract-ocr tesseract-ocr-ara` (Debian, Ubuntu), "
    "`brew install tesseract tesseract-lang` (macOS) or "
    "`winget install UB-Mannheim.TesseractOCR` (Windows), and put it on PATH."
)
WRAPPER = "arabprep-tesseract"
# Stops the layout analysis from dropping a row with many dots as noise. As the first config file,
# it yields to the user's own files and to -c.
LAYOUT_CONFIG = str(Path(__file__).with_name("layout.config"))
# The programs that we have called as Tesseract on the way here. Each of them led to the wrapper.
CALLED = "ARABPREP_CALLED_AS_TESSERACT"


def find_tesseract() -> str:
    """The first `tesseract` that is not known to be our wrapper; pytesseract's choice leads."""
    # Only a program that has imported pytesseract can have set that, and the import is slow.
    module = sys.modules.get("pytesseract")
    named = module.pytesseract.tesseract_cmd if module else "tesseract"
    if named != "tesseract" and not shutil.which(named):
        cause = f"pytesseract's tesseract_cmd is {named}, which is no program"
        raise MissingDependencyError(cause, "Correct it, or leave it unset to use the one on PATH.")
    on_path = (shutil.which("tesseract", path=folder) for folder in os.get_exec_path())
    wrappers = os.environ.get(CALLED, "").split(os.pathsep)
    for found in filter(None, (shutil.which(named), *on_path)):
        if Path(found).resolve().stem != WRAPPER and found not in wrappers:
            return found
    raise MissingDependencyError("tesseract is not installed", INSTALL)


def environment(program: str) -> dict[str, str]:
    """The environment for a call of `program`, so that a wrapper there passes the call on."""
    return {**os.environ, CALLED: os.environ.get(CALLED, "") + os.pathsep + program}


def called_by_us() -> bool:
    """Whether this process was started in the belief that it is the real Tesseract."""
    return CALLED in os.environ
