"""Find the ground truth of a page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from arabprep.errors import InputError
from arabprep.evaluate.profiles import Profile, normalise
from arabprep.formats.text.decoding import AS_PLAIN_TEXT, LEGACY, check_usable
from arabprep.formats.text.transcriptions import read_truth

# In order of preference. Transkribus exports to the last two.
PLACES = (
    "{}.gt.txt",
    "{}.txt",
    "{}.gt.xml",
    "{}.page.xml",
    "{}.alto.xml",
    "{}.xml",
    "page/{}.xml",
    "alto/{}.xml",
)
DOCUMENTS = tuple(
    f"{{}}{gt}.{kind}" for gt in (".gt", "") for kind in ("docx", "doc", "rtf", "odt")
)


@dataclass(frozen=True)
class Truth:
    """A page's normalised ground truth, or "" if it has none, with a `note` for the user.

    `pages` is the text split at its form feeds. If `whole` is set, the text covers all of a file's
    pages.
    """

    text: str = ""
    path: Path | None = None
    note: str = ""
    error: InputError | None = None
    pages: tuple[str, ...] = ()
    whole: bool = False


def find_truth(
    stems: Sequence[Path],
    profile: Profile,
    encoding: str | None = None,
    is_ours: Callable[[Path], bool] = lambda _: False,
) -> Truth:
    """Read the first file with text that is named after one of `stems` (folder/NAME).

    Files for which `is_ours` is true are arabprep's own output, and are skipped.
    """
    names = ", ".join(place.format(stems[0].name) for place in PLACES)
    missing = Truth(note=f"no ground truth: looked for {names} in {stems[0].parent}")
    for path in _candidates(stems, PLACES):
        if is_ours(path):
            missing = Truth(
                path=path, note=f"no ground truth: {path.name} is arabprep's own output"
            )
            continue
        try:
            text, used = read_truth(path, encoding)
            check_usable(normalise(text, "lenient"), path)
        except InputError as error:
            return Truth(path=path, error=error)
        pages = tuple(normalise(page, profile) for page in text.split("\f")) if "\f" in text else ()
        if text := normalise(text, profile):
            guessed = used == LEGACY and not encoding
            return Truth(
                text, path, f"{path.name} was read as Windows-1256" if guessed else "", pages=pages
            )
        missing = Truth(path=path, note=f"no ground truth: {path.name} holds no transcription")
    if document := next(_candidates(stems, DOCUMENTS), None):
        return Truth(
            path=document,
            note=f"no ground truth: {document.name} is not plain text. {AS_PLAIN_TEXT}",
        )
    return missing


def _candidates(stems: Sequence[Path], places: Sequence[str]) -> Iterator[Path]:
    for stem in stems:
        for place in places:
            base, _, suffix = place.rpartition(".")
            for spelling in (place, f"{base}.{suffix.upper()}", place.upper()):
                if (path := stem.parent / spelling.format(stem.name)).is_file():
                    yield path
                    break
