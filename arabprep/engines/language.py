"""Name the language that a page is read in, and say so if it looks like another."""

from collections.abc import Mapping
from dataclasses import replace

from arabprep.errors import HINT
from arabprep.lines.language import PLAIN
from arabprep.page import Page
from arabprep.reader.languages import LANGUAGES, is_latin

ANOTHER = (
    HINT + "some pages look like {name}, and are read as {given}; -l {lang} or -l auto reads them "
    "as such, if the engine has that language"
)


def with_language(page: Page, lang: str, ranked: Mapping[str, float]) -> Page:
    """Set the page's language from the engine's list `lang` and from `rank_languages`."""
    names, likeliest = lang.split("+"), next(iter(ranked), None)
    if page.script == "latin":
        return replace(page, language=next(filter(is_latin, names), None))
    if not (given := [name for name in names if name in LANGUAGES]):
        return replace(page, language=likeliest)
    # A language that we cannot tell, such as Ottoman, is taken on trust.
    chosen = min(given, key=lambda name: ranked.get(name, 0))
    if likeliest and ranked.get(chosen, 0) > PLAIN:
        name, read_as = LANGUAGES[likeliest].name, LANGUAGES[chosen].name
        hint = ANOTHER.format(name=name, given=read_as, lang=likeliest)
        page = replace(page, warnings=(*page.warnings, hint))
    return replace(page, language=chosen)
