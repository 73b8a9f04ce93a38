"""The command line. Nothing here loads NumPy until there is a page to work on."""

from typing import Any

import click

from arabprep import __version__
from arabprep.batch.worker import as_own_error
from arabprep.cli.align import align
from arabprep.cli.commands import dewarp, ocr, segment
from arabprep.cli.console import tell
from arabprep.cli.evaluate import evaluate
from arabprep.cli.inspect import inspect
from arabprep.cli.learn import learn
from arabprep.cli.review import review
from arabprep.cli.search import index, search
from arabprep.cli.serve import account, serve

__all__ = ["main"]

INTERRUPTED = 130  # what a shell reports for Ctrl-C


class _Commands(click.Group):
    """Lists commands in the order of work, and turns our errors into a line and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise  # click deals with these
        except Exception as raised:
            error = as_own_error(raised)
            tell(f"error: {error}")
            ctx.exit(error.exit_status)
        except KeyboardInterrupt:
            tell("interrupted")
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[
        dewarp,
        segment,
        ocr,
        review,
        evaluate,
        inspect,
        index,
        search,
        learn,
        align,
        serve,
        account,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="arabprep")
def main() -> None:
    """Flatten and segment Arabic-script pages before OCR, and measure the gain.

    INPUT is an image, a PDF, a ZIP, a folder of them, or - for standard input.
    Exit status: 0 all done, 1 some page failed,
    2 wrong call, 3 engine, model or extra missing.
    """
