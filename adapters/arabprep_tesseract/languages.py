"""Send each line to those of the user's languages that are written in its script."""

from arabprep.page import Script

ARABIC_SCRIPT = frozenset({"ara", "fas", "kur_ara", "pus", "snd", "uig", "urd", "Arabic"})


def languages_for(script: Script, lang: str) -> str:
    """The part of `lang` ("ara+eng") for this script; all of it if none is for the script."""
    fitting = [name for name in lang.split("+") if _script_of(name) == script]
    return "+".join(fitting) or lang


def _script_of(language: str) -> Script:
    name = language.rpartition("/")[2]
    return "arabic" if {name, name[:3]} & ARABIC_SCRIPT else "latin"
