"""Find transcriptions, and the image of each."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath

from arabprep.errors import InputError, UsageError
from arabprep.formats.images.names import PAGE_SUFFIXES, is_hidden, natural_key

ENDING = ".gt.txt"
MOST_XML, MOST_FILES = 1000, 30_000
XML_KINDS = (".page", ".alto", ".gt")
IMAGE_KINDS = ("", ".bin", ".nrm", ".raw")  # of lines, as ocropy names them


def find_transcriptions(inputs: Sequence[Path]) -> list[Path]:
    """One for each image. XML comes before plain text, since it says where the lines are."""
    found = dict.fromkeys(path.absolute() for given in inputs for path in _beside(given))
    chosen: dict[Path, Path] = {}
    for path in sorted(found, key=is_plain):
        chosen.setdefault(path.with_name(stem_of(path)), path)
    xml = sum(not is_plain(path) for path in chosen.values())
    if not chosen or xml > MOST_XML or len(chosen) > MOST_FILES:
        raise UsageError(
            f"found {len(chosen)} transcriptions in {', '.join(map(str, inputs[:3]))}",
            f"Name 1 to {MOST_XML:,} PAGE or ALTO files, or up to {MOST_FILES:,} NAME{ENDING}.",
        )
    return list(chosen.values())


def is_plain(path: Path) -> bool:
    return path.name.lower().endswith(ENDING)


def stem_of(path: Path) -> str:
    """The name of a transcription's image, without its suffix."""
    stem = Path(path.stem)
    return stem.stem if stem.suffix.lower() in XML_KINDS else stem.name


def image_beside(path: Path, stem: str, named: str = "") -> Path:
    """The one that is `named`, or else one of this stem, beside the transcription."""
    # Transkribus keeps the XML one folder down.
    folders = (path.parent,) if is_plain(path) else (path.parent, path.parent.parent)
    suffixes = [form(each) for each in sorted(PAGE_SUFFIXES) for form in (str.lower, str.upper)]
    stems = (*(stem + kind for kind in IMAGE_KINDS), path.stem)
    names = [
        named,
        PureWindowsPath(named).name,
        *(s + suffix for s in stems for suffix in suffixes),
    ]
    for image in (folder / name for folder in folders for name in names):
        if image.is_file():
            return image
    raise InputError(
        f"the image of {path} ({named or stem}) is missing", "Put it beside that file."
    )


def _beside(given: Path) -> Iterator[Path]:
    """An image stands for the transcription of its name."""
    if given.is_dir():
        for path in sorted(given.rglob("*.*"), key=lambda each: natural_key(str(each))):
            wanted = is_plain(path) or path.suffix.lower() == ".xml"
            if wanted and not any(map(is_hidden, path.relative_to(given).parts)):
                yield path
    elif is_plain(given) or given.suffix.lower() == ".xml":
        yield given
    else:
        yield from (path for end in (".xml", ENDING) if (path := given.with_suffix(end)).is_file())
