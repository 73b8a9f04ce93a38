"""Tesseract's command line, read the way Tesseract reads it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

SWITCHES = {"--dewarp": True, "--no-dewarp": False}
ENGINE_LAYOUT, BUILTIN_READER = "--engine-layout", "--builtin-reader"
# Tesseract 5.5 takes a page mode by its name too.
PAGE_MODES = (
    "osd_only auto_osd auto_only auto single_column single_block_vert_text single_block "
    "single_line single_word circle_word single_char sparse_text sparse_text_osd raw_line"
)
MODE_NUMBERS = {name: str(number) for number, name in enumerate(PAGE_MODES.split())}
OPTIONS_WITH_VALUE = (
    "-c",
    "-l",
    "--dpi",
    "--loglevel",
    "--oem",
    "--psm",
    "--tessdata-dir",
    "--user-patterns",
    "--user-words",
)
STANDARD_INPUT = ("-", "stdin")
STANDARD_OUTPUT = ("-", "stdout")


@dataclass
class Call:
    """One call of Tesseract.

    Attributes:
        arguments: All of them as given, less our own switches.
        reads: False if the call asks for help, a version or a list, or is malformed.
    """

    arguments: list[str] = field(default_factory=list)
    dewarp: bool = True
    engine_layout: bool = False
    builtin_reader: bool = False
    reads: bool = True
    image: str = ""
    output_base: str = ""
    options: list[str] = field(default_factory=list)
    configs: list[str] = field(default_factory=list)
    psm: str | None = None

    def redirected(self, image: str, output_base: str, *options: str) -> list[str]:
        """The arguments of the same call on other files, with more options."""
        return [image, output_base, *self.options, *options, *self.configs]


def parse(arguments: Sequence[str]) -> Call:
    """Parse a call. Options stand before the image or after the output base; configs come last."""
    call, rest = Call(), iter(arguments)
    for argument in rest:
        if argument in SWITCHES:
            call.dewarp = SWITCHES[argument]
            continue
        if argument == ENGINE_LAYOUT:
            call.engine_layout = True
            continue
        if argument == BUILTIN_READER:
            call.builtin_reader = True
            continue
        call.arguments.append(argument)
        if call.image and not call.output_base:
            call.output_base = argument
        elif call.configs or (call.output_base and not argument.startswith("-")):
            call.configs.append(argument)
        elif argument in OPTIONS_WITH_VALUE and (value := next(rest, None)) is not None:
            call.arguments.append(value)
            call.options += [argument, value]
            call.psm = MODE_NUMBERS.get(value, value) if argument == "--psm" else call.psm
        elif argument.startswith("-") and (argument != "-" or call.image):
            call.reads = False
        else:
            call.image = argument
    call.reads = call.reads and bool(call.output_base)
    return call
