"""The commands. They are installed without the extra too, and then say what is missing."""

import sys
from typing import Any

import click

from arabprep.errors import MissingDependencyError


def dewarp() -> None:
    """Run ocrd-arabprep-dewarp."""
    _run("Dewarp")


def segment() -> None:
    """Run ocrd-arabprep-segment."""
    _run("Segment")


def recognize() -> None:
    """Run ocrd-arabprep-recognize."""
    _run("Recognize")


def _run(processor: str) -> None:
    try:
        from ocrd.decorators import ocrd_cli_options, ocrd_cli_wrap_processor

        from arabprep_ocrd import processors
    except ImportError as error:
        print(
            f'OCR-D cannot be loaded ({error}). Run: pip install "arabprep[ocrd]"', file=sys.stderr
        )
        sys.exit(MissingDependencyError.exit_status)

    @click.command()
    @ocrd_cli_options
    def command(**options: Any) -> None:
        ocrd_cli_wrap_processor(getattr(processors, processor), **options)

    command()
