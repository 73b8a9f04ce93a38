"""Which of the user's languages reads which script, told from the letters that each model has."""

import struct
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from arabprep.errors import MissingDependencyError
from arabprep.page import Script

# A .traineddata file starts with the number of its parts and their offsets, -1 for an absent one.
CHARACTER_SETS = (21, 1)  # the parts that list the characters: the LSTM's, or else the old engine's
MOST_PARTS = 1000
ALPHABET = 24  # letters, for a model to know a script


@dataclass(frozen=True)
class Languages:
    """What to pass as `-l` for each script.

    Attributes:
        latin: Empty if no model knows any script but Arabic.
        first: The script of the first model.
        persian: Whether the first model of Arabic script writes its digits as Persian does.
    """

    arabic: str
    latin: str
    first: Script
    persian: bool

    def of(self, script: Script) -> str:
        """The models for this script; the others if there are none."""
        return (self.arabic if script == "arabic" else self.latin) or self.arabic or self.latin


def sort_languages(lang: str, folder: Path) -> Languages:
    """Split "ara+eng" by script. A model for both is in both, as is an exclusion ("~eng")."""
    names = [name for name in lang.split("+") if not name.startswith("~")]
    excluded = [name for name in lang.split("+") if name.startswith("~")]
    letters = {name: _characters(folder / f"{name}.traineddata") for name in names}
    arabic, other = (
        [name for name in names if _knows(letters[name], arabic=wanted)] for wanted in (True, False)
    )
    other += [name for name in names if name not in arabic + other]
    return Languages(
        arabic="+".join(arabic + excluded) if arabic else "",
        latin="+".join(other + excluded) if other else "",
        first="arabic" if names[0] in arabic else "latin",
        persian=bool(arabic) and "۱" in letters[arabic[0]],
    )


def _knows(characters: set[str], *, arabic: bool) -> bool:
    scripts = Counter(unicodedata.name(c, "?").split()[0] for c in characters if c.isalpha())
    own = scripts.pop("ARABIC", 0)
    return (own if arabic else max(scripts.values(), default=0)) >= ALPHABET


def _characters(path: Path) -> set[str]:
    """The first character of each entry in the model's character set."""
    try:
        with path.open("rb") as file:
            (count,) = struct.unpack("<i", file.read(4))
            offsets = struct.unpack(
                f"<{min(max(count, 0), MOST_PARTS)}q", file.read(8 * min(max(count, 0), MOST_PARTS))
            )
            file.seek(
                next(offsets[n] for n in CHARACTER_SETS if n < len(offsets) and offsets[n] > 0)
            )
            rows = [file.readline() for _ in range(min(int(file.readline()), 100_000))]
    except (OSError, ValueError, StopIteration, struct.error) as error:
        raise MissingDependencyError(
            f"{path} is not a Tesseract model that can be read", "Install or download it again."
        ) from error
    return {row.decode("utf-8", "replace")[:1] for row in rows[1:]}
