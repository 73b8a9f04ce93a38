"""Kraken behind the Engine protocol."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import click

from arabprep.arrays import Pixels
from arabprep.engines.engine import Reading
from arabprep.errors import ArabprepError, EngineError, MissingDependencyError
from arabprep.geometry.shorten import shorten
from arabprep.lines.images import cut_line
from arabprep.options import EngineSettings
from arabprep.page import Page
from arabprep_kraken import DEMO_MODEL

MODEL_REMEDY = (
    "Pass --model FILE. `kraken list --recognition --script Arab` lists published models and "
    f"`kraken get ID` fetches one. {DEMO_MODEL} reads the samples only."
)


class KrakenEngine:
    """Loads its model once, and reads in this process."""

    name = "kraken"

    def __init__(self, settings: EngineSettings) -> None:
        if find_spec("kraken") is None:
            raise MissingDependencyError(
                "Kraken is not installed", 'Run: pip install "arabprep[kraken]"'
            )
        path = _find_model(settings.model)  # before the seconds that torch takes to load
        try:
            from arabprep_kraken.recogniser import Recogniser
        except ImportError as error:
            raise MissingDependencyError(
                f"Kraken cannot be loaded ({error})",
                'Run: pip install --upgrade "kraken>=7.1,<8"',
            ) from error
        try:
            self._recogniser = Recogniser(path, settings.timeout)
        except Exception as error:  # each of Kraken's loaders fails in its own way
            cause = f"{path} is not a Kraken recognition model"
            raise MissingDependencyError(cause, MODEL_REMEDY) from error

    def read_image(self, image: Pixels) -> Reading:
        """Read a whole image with Kraken's default baseline segmenter."""
        with _explaining():
            return self._recogniser.read_image(image)

    def read_lines(self, page: Page) -> Sequence[Reading]:
        """Read each line straightened and upright, in the direction of its script."""
        strips = [(shorten(cut_line(page, line)), line.script) for line in page.lines]
        with _explaining():
            return self._recogniser.read_strips(strips)


def _find_model(model: Path | None) -> Path:
    """The file of a model, given its path or the name that `kraken get` fetched it under."""
    from platformdirs import user_data_dir  # comes with Kraken

    if model is None:
        raise MissingDependencyError("Kraken needs a recognition model", MODEL_REMEDY)
    stores = () if model.is_absolute() else (user_data_dir("htrmopo"), click.get_app_dir("kraken"))
    fetched = (path for store in stores for path in Path(store).rglob(glob.escape(str(model))))
    for path in chain([model.expanduser()], fetched):
        if path.is_file():
            return path
    raise MissingDependencyError(f"the model file {model} is missing", MODEL_REMEDY)


@contextmanager
def _explaining() -> Iterator[None]:
    try:
        yield
    except (ArabprepError, MemoryError):
        raise
    except Exception as error:
        remedy = "Check that `kraken` reads the page with this model by itself."
        raise EngineError(f"Kraken failed: {type(error).__name__}: {error}", remedy) from error
