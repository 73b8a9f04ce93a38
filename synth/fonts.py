"""Open fonts, found by name in the system's font folders."""

from functools import cache
from pathlib import Path

from PIL import ImageFont, features

from arabprep.errors import MissingDependencyError

# name: (file, Debian package)
FONTS = {
    "Amiri": ("Amiri-Regular.ttf", "fonts-hosny-amiri"),
    "Amiri Bold": ("Amiri-Bold.ttf", "fonts-hosny-amiri"),
    "Scheherazade": ("Scheherazade*-Regular.ttf", "fonts-sil-scheherazade"),
    "Scheherazade Bold": ("Scheherazade*-Bold.ttf", "fonts-sil-scheherazade"),
    "Noto Naskh Arabic": ("NotoNaskhArabic-Regular.ttf", "fonts-noto-core"),
    "Noto Naskh Arabic Bold": ("NotoNaskhArabic-Bold.ttf", "fonts-noto-core"),
    "Noto Sans Arabic": ("NotoSansArabic-Regular.ttf", "fonts-noto-core"),
    "Noto Sans Arabic Bold": ("NotoSansArabic-Bold.ttf", "fonts-noto-core"),
    "Noto Kufi Arabic": ("NotoKufiArabic-Regular.ttf", "fonts-noto-core"),
    "Noto Kufi Arabic Bold": ("NotoKufiArabic-Bold.ttf", "fonts-noto-core"),
    "Noto Nastaliq Urdu": ("NotoNastaliqUrdu-Regular.ttf", "fonts-noto-core"),
    "Awami Nastaliq": ("AwamiNastaliq-Regular.ttf", "fonts-sil-awami-nastaliq"),
    "Noto Serif": ("NotoSerif-Regular.ttf", "fonts-noto-core"),
    "Noto Serif Hebrew": ("NotoSerifHebrew-Regular.ttf", "fonts-noto-core"),
    "Noto Sans Syriac": ("NotoSansSyriac-Regular.ttf", "fonts-noto-core"),
    "Noto Sans Devanagari": ("NotoSansDevanagari-Regular.ttf", "fonts-noto-core"),
    "DejaVu Sans": ("DejaVuSans.ttf", "fonts-dejavu-core"),
    "DejaVu Sans Bold": ("DejaVuSans-Bold.ttf", "fonts-dejavu-core"),
    "DejaVu Serif": ("DejaVuSerif.ttf", "fonts-dejavu-core"),
}
ARABIC_FONTS = (
    "Amiri",
    "Scheherazade",
    "Noto Naskh Arabic",
    "Noto Sans Arabic",
    "Noto Kufi Arabic",
    "DejaVu Sans",
)

FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "C:/Windows/Fonts",
    "~/AppData/Local/Microsoft/Windows/Fonts",
)


@cache
def find_font(name: str) -> Path:
    """The file of a font that `FONTS` names."""
    if name not in FONTS:
        raise MissingDependencyError(f"no font is named {name!r}", f"Use {', '.join(FONTS)}.")
    pattern, package = FONTS[name]
    for folder in FOLDERS:
        if found := sorted(Path(folder).expanduser().rglob(pattern)):
            return found[0]
    raise MissingDependencyError(
        f"the font {name} ({pattern}) is not installed",
        f"On Debian or Ubuntu: sudo apt-get install {package}",
    )


@cache
def load_font(name: str, size: int) -> ImageFont.FreeTypeFont:
    """The font at `size` pixels to the em, with Arabic shaping."""
    if not features.check("raqm"):
        raise MissingDependencyError(
            "Pillow cannot shape Arabic without FriBiDi",
            "On Debian or Ubuntu: sudo apt-get install libfribidi0",
        )
    return ImageFont.truetype(find_font(name), size, layout_engine=ImageFont.Layout.RAQM)
