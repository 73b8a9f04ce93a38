"""The switches of the pipeline."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from arabprep.errors import UsageError

Binariser = Literal["otsu", "niblack", "sauvola", "phase"]
BaselineMethod = Literal["profile", "skeleton"]
SlantMode = Literal["line", "stroke", "off"]
Script = Literal["arabic", "latin"]
RoleName = Literal["text", "heading", "item", "verse", "footnote", "header", "page-number", "aside"]
Columns = Literal["auto", "across", "down"]
ForEngine = Literal["tesseract", "kraken"]
Level = Literal["page", "line", "word", "subword"]

CHOICES: dict[str, tuple[str, ...]] = {
    "binarize": get_args(Binariser),
    "baselines": get_args(BaselineMethod),
    "slant": get_args(SlantMode),
    "columns": get_args(Columns),
    "script": get_args(Script),
    "level": get_args(Level),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """What `process` does to a page.

    Attributes:
        dewarp: All geometry. When off, no pixel moves, whatever the next four say.
        orient: Stand up a page that is turned by 90, 180 or 270 degrees.
        split: Flatten the two pages of a spread separately.
        perspective: Deskew, and undo perspective.
        mesh: Undo curl, waves and folds.
        enhance: Even out the light, and whiten stains, bleed-through and the desk.
        colour: Keep a colour page in colour. Grey is faster and reads as well.
        binarize: How the layout analysis tells ink from paper.
        baselines: Place baselines by the ink profile, or by the Voronoi skeleton.
        slant: Stand writing upright line by line, stroke by stroke, or not at all.
        columns: Read text that stands side by side across, as verse, or down, as columns.
        digits: Read digits and punctuation with our own reader, where it is confident.
        script: The script whose direction a page without letters has, such as a table of numbers.
        level: How far down to segment. "page" flattens only and finds no regions.
        for_engine: Draw the page as this engine's own layout analysis reads it best. It goes with
            `dewarp` and the level "page".
    """

    dewarp: bool = True
    orient: bool = True
    split: bool = True
    perspective: bool = True
    mesh: bool = True
    enhance: bool = True
    colour: bool = False
    binarize: Binariser = "otsu"
    baselines: BaselineMethod = "profile"
    slant: SlantMode = "line"
    columns: Columns = "auto"
    digits: bool = True
    script: Script = "arabic"
    level: Level = "line"
    for_engine: ForEngine | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) not in allowed:
                raise UsageError(f"{name} cannot be {value!r}", f"Use {', '.join(allowed)}.")
        if self.for_engine not in (None, *(known := get_args(ForEngine))):
            raise UsageError(
                f"for_engine cannot be {self.for_engine!r}", f"Use {', '.join(known)}."
            )
        if self.for_engine and not (self.dewarp and self.level == "page"):
            raise UsageError(
                f"a page for {self.for_engine} is drawn anew, and has no lines",
                'Leave out --no-dewarp. In Python, set level="page".',
            )


@dataclass(frozen=True, kw_only=True)
class EngineSettings:
    """The user's own settings for an engine.

    Attributes:
        lang: Languages as Tesseract names them, such as "ara" or "ara+eng". "auto" stands
            for the one of Arabic script that each page is in.
        model: Kraken's recognition model, a Tesseract .traineddata file, or one from `learn`.
        handwriting_model: A model of Kraken's or from `learn` that reads the handwritten pages in
            the engine's place. Without one, our reader takes them from Tesseract; "none" leaves
            them to the engine.
        psm: Tesseract's page mode for whole images; None is its own default.
        config: Tesseract variables, each as "name=value".
        timeout: Seconds allowed for one page.
        language_model: Whether our reader weighs what it sees by the letters around it.
    """

    lang: str = "ara"
    model: Path | None = None
    psm: int | None = None
    config: tuple[str, ...] = ()
    timeout: float | None = None
    handwriting_model: Path | None = None
    language_model: bool = True
