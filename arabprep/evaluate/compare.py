"""Edit counts, differences and confusions between two normalised texts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rapidfuzz.distance import Levenshtein

from arabprep.errors import UsageError
from arabprep.evaluate.profiles import DESCRIPTIONS, Profile, normalise

MAX_CONFUSION = 3  # characters; a longer run of errors is a lost word or line


@dataclass(frozen=True)
class Errors:
    """Levenshtein edits, and the length of the truth, in code points and in words."""

    character_edits: int
    characters: int
    word_edits: int
    words: int

    @property
    def cer(self) -> float:
        """Character error rate in percent. Inserted text can take it above 100."""
        return 100 * self.character_edits / self.characters

    @property
    def wer(self) -> float:
        """Word error rate in percent."""
        return 100 * self.word_edits / self.words


def count_errors(truth: str, found: str) -> Errors:
    """Count the character and word edits between a reading and a truth that is not empty."""
    words = truth.split()
    return Errors(
        character_edits=Levenshtein.distance(truth, found),
        characters=len(truth),
        word_edits=Levenshtein.distance(words, found.split()),
        words=len(words),
    )


def measure_errors(truth: str, found: str, profile: Profile = "lenient") -> Errors:
    """Score a reading as `arabprep eval` does: `cer` and `wer` are its error rates in percent.

    The "lenient" profile folds vowel marks, hamza seats and digit styles; "strict" counts them.

    Raises:
        UsageError: The truth is empty, or the profile is unknown.
    """
    if profile not in DESCRIPTIONS:
        raise UsageError(f"profile cannot be {profile!r}", f"Use {', '.join(DESCRIPTIONS)}.")
    if not (wanted := normalise(truth, profile)):
        raise UsageError("the truth is empty", "Pass the truth first, and then what was read.")
    return count_errors(wanted, normalise(found, profile))


def line_diff(truth: str, rows: Sequence[str]) -> list[list[tuple[str, str]]]:
    """For each recognised row, its runs of words as (truth, read) pairs, equal where right.

    A lost word goes with the row before it. Whole words are compared because markup inside a word
    would break its joined letters.
    """
    wanted, read = truth.split(), [word for row in rows for word in row.split()]
    row_of = [number for number, row in enumerate(rows) for _ in row.split()] or [0]
    lines: list[list[tuple[list[str], list[str]]]] = [[] for _ in rows or [""]]
    for run in Levenshtein.opcodes(wanted, read):
        pairs = zip_longest(range(run.src_start, run.src_end), range(run.dest_start, run.dest_end))
        for source, found in pairs:
            line = lines[row_of[max(run.dest_end - 1, 0) if found is None else found]]
            if not line or (line[-1][0] == line[-1][1]) != (run.tag == "equal"):
                line.append(([], []))
            line[-1][0].extend([] if source is None else [wanted[source]])
            line[-1][1].extend([] if found is None else [read[found]])
    return [[(" ".join(one), " ".join(other)) for one, other in line] for line in lines]


def confusions(truth: str, found: str) -> Counter[tuple[str, str]]:
    """Count each short (truth, read) substitution. A deletion or insertion pairs with ""."""
    counts: Counter[tuple[str, str]] = Counter()
    wanted_from = read_from = 0
    for match in Levenshtein.editops(truth, found).as_matching_blocks():
        wanted, read = truth[wanted_from : match.a], found[read_from : match.b]
        if 0 < max(len(wanted), len(read)) <= MAX_CONFUSION:
            counts[wanted, read] += 1
        wanted_from, read_from = match.a + match.size, match.b + match.size
    return counts
