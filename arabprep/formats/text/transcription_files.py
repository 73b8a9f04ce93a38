"""Find the transcription files among the inputs of `learn`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from arabprep.errors import UsageError
from arabprep.formats.images.beside import stem_of
from arabprep.formats.images.names import is_hidden, natural_key

ENDING = ".gt.txt"
MOST_XML, MOST_FILES = 1000, 30_000


def find_transcriptions(inputs: Sequence[Path]) -> list[Path]:
    """One transcription for each image. XML is preferred, since it says where the lines are."""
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


def _beside(given: Path) -> Iterator[Path]:
    """The transcriptions that an input stands for: itself, a folder's, or those of an image."""
    if given.is_dir():
        for path in sorted(given.rglob("*.*"), key=lambda each: natural_key(str(each))):
            wanted = is_plain(path) or path.suffix.lower() == ".xml"
            if wanted and not any(map(is_hidden, path.relative_to(given).parts)):
                yield path
    elif is_plain(given) or given.suffix.lower() == ".xml":
        yield given
    else:
        yield from (path for end in (".xml", ENDING) if (path := given.with_suffix(end)).is_file())
