"""Keep the image that a Kraken chain's coordinates refer to, beside the chain's output.

Kraken deletes every image that a chain makes, and tells only the last stage where the output
goes. So that stage, whoever's it is, is wrapped before the chain runs.
"""

import glob
import html
import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import click

from arabprep.errors import UsageError
from arabprep.formats.atomic import write_atomic
from arabprep.formats.png import HEADER_END, with_chunk

KEPT_SUFFIX = ".page.png"
KEPT_MARK = b"tEXtComment\0Page kept by arabprep"
STANDARD_OUTPUT = "-"


class Files:
    """The inputs and outputs of one call of `kraken`."""

    def __init__(self, root: click.Context) -> None:
        self._meta, self._inputs = root.meta, set[Path]()
        self._png: tuple[object, bytes] | None = None  # with the input that it was made of
        self._prints = False  # whether a result goes to standard output
        self._output: Path | None = None  # known while the last stage runs
        # The group hands its stages to Kraken's loop through this method.
        root.invoke = partial(self._run_chain, root.invoke)  # type: ignore[method-assign]

    def keep(self, png: bytes) -> None:
        """Have this image of the page in hand saved, and named in the chain's output."""
        self._png = self._meta["orig_file"], png
        if self._output:
            self._save()

    def write(self, target: Path, content: bytes | str) -> None:
        """Write a stage's output, but never over an input."""
        if str(target) == STANDARD_OUTPUT:
            click.echo(content.encode() if isinstance(content, str) else content, nl=False)
        elif target.resolve() in self._inputs:
            raise UsageError(f"{target} is an input", "Move it, or choose another output name.")
        else:
            write_atomic(target, content)

    def is_temporary(self, path: str | Path) -> bool:
        """Whether Kraken made this file, and will delete it."""
        is_input = Path(path).resolve() in self._inputs
        return not is_input and re.fullmatch(_temporary_name(), str(path)) is not None

    def _run_chain(self, invoke: Callable[..., Any], loop: Any, stages: Any, **params: Any) -> Any:
        pairs = list(_batch_pairs(params["batch_input"], params["suffix"]))
        kept = {out.with_suffix(KEPT_SUFFIX): out for _, out in [*params["input"], *pairs]}
        # On a second run, a pattern such as *.png also matches the images that the first one kept.
        sources = [path for path, _ in pairs if not (path in kept and _is_ours(path, kept[path]))]
        if pairs:
            params["batch_input"] = [glob.escape(str(path)) for path in sources]
        self._prints = any(str(out) == STANDARD_OUTPUT for _, out in params["input"])
        self._inputs = {path.resolve() for path in [*sources, *dict(params["input"])]}
        first = [partial(self._aside, stage) for stage in stages[:-1]]
        return invoke(loop, [*first, partial(self._finish, stages[-1])], **params)

    def _aside(self, stage: Callable[..., None], input: Any, output: Any) -> None:
        """Run a stage, with Kraken's messages on standard error if the result is printed."""
        with redirect_stdout(sys.stderr) if self._prints else nullcontext():
            stage(input=input, output=output)

    def _finish(self, stage: Callable[..., None], input: Any, output: Any) -> None:
        self._output = Path(output)
        try:
            self._save()
            stage(input=input, output=output)
            if self._has_image() and self._output.is_file():
                _name_image(self._output, Path(self._meta["base_image"]))
        finally:
            self._output = self._png = None

    def _has_image(self) -> bool:
        """Whether the kept image is this page's, and not left over from one that failed."""
        return self._png is not None and self._png[0] is self._meta["orig_file"]

    def _save(self) -> None:
        if self._has_image() and self._png and self._output:
            printed = str(self._output) == STANDARD_OUTPUT
            beside = Path(self._meta["orig_file"]) if printed else self._output
            image = beside.absolute().with_suffix(KEPT_SUFFIX)
            self.write(image, with_chunk(self._png[1], KEPT_MARK))
            self._meta["base_image"] = str(image)


def _is_ours(image: Path, output: Path) -> bool:
    """Whether we kept this image. The first release marked none, but their XML names them."""
    with image.open("rb") as file:
        if KEPT_MARK in file.read(HEADER_END + 4 + len(KEPT_MARK)):
            return True
    text = output.read_text("utf-8", "surrogateescape") if output.is_file() else ""
    return any(quote(str(image.absolute())) in text for quote in (html.escape, _quote_json))


def _name_image(output: Path, image: Path) -> None:
    """Put the image's name in the output, where `segment` or `binarize` named a temporary file."""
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
