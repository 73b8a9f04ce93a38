"""The subcommands `dewarp` and `arabseg` of Kraken's command line.

Kraken imports this module at every start, so the work is imported only when a stage is used.
"""

from collections.abc import Callable
from functools import partial

import click

from arabprep.options import CHOICES, Options

Stage = Callable[..., None]

DEFAULTS = Options()


@click.command("dewarp")
@click.option("--orient/--no-orient", default=DEFAULTS.orient, help="Stand up a turned page.")
@click.option("--split/--no-split", default=DEFAULTS.split, help="Flatten a spread page by page.")
@click.option(
    "--perspective/--no-perspective",
    default=DEFAULTS.perspective,
    help="Undo skew and perspective.",
)
@click.option("--mesh/--no-mesh", default=DEFAULTS.mesh, help="Undo curl, waves and folds.")
@click.option("--enhance/--no-enhance", default=DEFAULTS.enhance, help="Even out the light.")
@click.option("--colour/--grey", default=True, help="Keep a colour page in colour.")
@click.pass_context
def dewarp(ctx: click.Context, **switches: bool) -> Stage:
    """Flattens curled, skewed or photographed pages (arabprep)."""
    from arabprep_kraken import stages

    stages.announce(ctx, "preprocessing", stages.DEWARPING, switches)
    return partial(stages.dewarp, Options(**switches))  # type: ignore[arg-type]


@click.command("arabseg")
@click.option(
    "--binarize",
    type=click.Choice(CHOICES["binarize"]),
    default=DEFAULTS.binarize,
    help="How to tell ink from paper.",
)
@click.option(
    "--baselines",
    type=click.Choice(CHOICES["baselines"]),
    default=DEFAULTS.baselines,
    help="How to place baselines.",
)
@click.pass_context
def arabseg(ctx: click.Context, **choices: str) -> Stage:
    """Segments Arabic-script pages into baselines and regions (arabprep)."""
    from arabprep_kraken import stages

    stages.announce(ctx, "processing", stages.SEGMENTING, choices)
    return partial(stages.arabseg, Options(**choices))  # type: ignore[arg-type]
