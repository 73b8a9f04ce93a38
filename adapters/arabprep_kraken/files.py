"""Keep the image that a Kraken chain's coordinates refer to, beside the chain's output.

Kraken deletes every image that a chain makes, and tells only the last stage where the output
goes. So the output's name is worked out here from the command line, as Kraken does it.
"""

import glob
import html
import json
import re
import tempfile
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from arabprep.errors import UsageError
from arabprep.formats.atomic import write_atomic

KEPT_SUFFIX = ".page.png"


class Files:
    """The inputs and outputs of one call of `kraken`, from its own parameters."""

    def __init__(self, params: Mapping[str, Any]) -> None:
        pairs = [*params["input"], *_batch_pairs(params["batch_input"], params["suffix"])]
        self._inputs = {source.resolve() for source, _ in pairs}
        self._outputs: dict[str | Path, Path] = dict(pairs)
        self._pdf_outputs = _pdf_outputs(pairs, params["pdf_format"], params["suffix"])
        self._kept: dict[Path, Path] = {}

    def keep(self, meta: Mapping[str, Any], png: bytes) -> str:
        """Save the image of the page in hand, and return its absolute path."""
        if meta["orig_file"] not in self._outputs:  # a page that Kraken took from a PDF
            self._outputs[meta["orig_file"]] = next(self._pdf_outputs)
        output = self._outputs[meta["orig_file"]]
        image = output.absolute().with_suffix(KEPT_SUFFIX)
        self.protect_inputs(image)
        write_atomic(image, png)
        self._kept[output] = image
        return str(image)

    def protect_inputs(self, target: Path) -> None:
        """Raise if writing `target` would destroy an input."""
        if target.resolve() in self._inputs:
            raise UsageError(f"{target} is an input", "Move it, or choose another output name.")

    def is_temporary(self, path: str | Path) -> bool:
        """Whether Kraken made this file, and will delete it."""
        is_input = Path(path).resolve() in self._inputs
        return not is_input and re.fullmatch(_temporary_name(), str(path)) is not None

    def name_kept_images(self) -> None:
        """Mend the outputs of Kraken's `segment` and `binarize`, which name a temporary file."""
        for output, image in self._kept.items():
            if output.is_file():
                _name_image(output, image)


def _name_image(output: Path, image: Path) -> None:
    text = output.read_text("utf-8", "surrogateescape")
    quote = _quote_json if text.startswith("{") else html.escape
    mended, count = re.subn(_temporary_name(quote), lambda _: quote(str(image)), text)
    if count:
        write_atomic(output, mended)


def _quote_json(text: str) -> str:
    return json.dumps(text)[1:-1]


def _temporary_name(quote: Callable[[str], str] = str) -> str:
    """A pattern for the names that `tempfile.mkstemp` gives."""
    prefix = Path(tempfile.gettempdir(), tempfile.gettempprefix())
    return re.escape(quote(str(prefix))) + r"\w{8}(\.png)?(?![\w./\\])"


def _batch_pairs(patterns: Sequence[str], suffix: str) -> Iterator[tuple[Path, Path]]:
    for pattern in patterns if suffix else ():
        for name in glob.glob(str(Path(pattern).expanduser()), recursive=True):  # noqa: PTH207
            yield Path(name), Path(name).with_suffix(suffix)


def _pdf_outputs(pairs: Sequence[tuple[Path, Path]], form: str, suffix: str) -> Iterator[Path]:
    import pyvips  # Kraken's own choice for PDF input, and optional there too

    for source, _ in pairs:
        document = pyvips.Image.new_from_file(source)
        for index in range(document.get("n-pages") if "n-pages" in document.get_fields() else 0):
            yield Path(form.format(src=source, idx=index, uuid=f"_{uuid.uuid4()}") + suffix)
