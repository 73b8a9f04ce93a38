"""Which of the inputs' files and pages the user wants."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from arabprep.errors import UsageError

RANGE = re.compile(r"(\d*)\s*[-–]\s*(\d*)|(\d+)")
LAST = 10**9


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Ranges of page numbers from 1, and patterns for files. Empty ones take everything."""

    pages: tuple[range, ...] = ()
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    member_names: bool = False  # whether the pages of a ZIP are called as they are there

    @property
    def asks_for_xml(self) -> bool:
        """Whether a folder's PAGE and ALTO files are wanted, which are otherwise passed over."""
        return any(pattern.casefold().endswith(".xml") for pattern in self.include)

    def has_page(self, number: int) -> bool:
        """Whether a page of this number is wanted."""
        return not self.pages or any(number in each for each in self.pages)

    def takes(self, path: Path) -> bool:
        """Whether a file is wanted. Patterns match its end, in any case: "*.tif", "covers/*"."""

        def matches(pattern: str) -> bool:
            ending = Path(*path.parts[-len(Path(pattern).parts) :])
            return fnmatchcase(ending.as_posix().casefold(), Path(pattern).as_posix().casefold())

        wanted = not self.include or any(map(matches, self.include))
        return wanted and not any(map(matches, self.exclude))


def parse_pages(text: str) -> tuple[range, ...]:
    """The ranges of page numbers in a text such as "1-20,25,30-"."""
    ranges = []
    for part in re.split("[,،]", text):
        found = RANGE.fullmatch(part.strip())
        first, last = (found[3] or found[1] or 1, found[3] or found[2] or LAST) if found else (0, 0)
        if not 0 < int(first) <= int(last):
            raise UsageError(f"{part!r} is no range of pages", "Write --pages as in 1-20,25,30-.")
        ranges.append(range(int(first), int(last) + 1))
    return tuple(ranges)
