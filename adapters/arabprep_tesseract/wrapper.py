"""The arabprep-tesseract command: Tesseract's arguments and outputs, with flat pages between.

A call that cannot be flattened goes to Tesseract as it came, so that its errors are Tesseract's.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from arabprep.children import end_children_with_this_process
from arabprep.errors import ArabprepError, InputError, UsageError
from arabprep_tesseract.arguments import STANDARD_INPUT, Call, parse
from arabprep_tesseract.binary import called_by_us, environment, find_tesseract

NOT_PAGE_MODES = ("0", "2", "7", "8", "9", "10", "13")  # no reading, or of one line or less
NEEDS_OWN_PIXELS = {
    "stream_filelist": "a streamed list is answered page by page",
    "tessedit_create_page_xml": "its PAGE outlines would not fit the original image",
    "tessedit_resegment_from_boxes": "training boxes refer to the original image",
    "tessedit_resegment_from_line_boxes": "training boxes refer to the original image",
    "tessedit_train_line_recognizer": "training boxes refer to the original image",
    "tessedit_ambigs_training": "training boxes refer to the original image",
}
DEFAULT_MODE = "6"  # of the variable; the command takes it for "none was named"
HELP_FLAGS = ("-h", "--help", "--help-extra")
OWN_HELP = """
arabprep options:
  --dewarp              Flatten each page before reading it (the default).
  --no-dewarp           Run Tesseract alone.
  --engine-layout       Let Tesseract find the lines of the flat page, as --psm does.
  --builtin-reader      Read the lines with arabprep's own reader, whatever the --psm."""
KILLED_BY_SIGNAL = 128  # plus the signal's number, as a shell reports it


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    # pytesseract ends a slow call with SIGTERM. Exiting stops Tesseract and clears our files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(KILLED_BY_SIGNAL + number))
    end_children_with_this_process()
    try:
        status = _run(find_tesseract(), parse(sys.argv[1:] if arguments is None else arguments))
    except ArabprepError as error:
        _tell(str(error))
        return error.exit_status
    except KeyboardInterrupt:
        status = -signal.SIGINT
    except BrokenPipeError:  # the reader has gone, and Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status if status >= 0 else KILLED_BY_SIGNAL - status


def _run(program: str, call: Call) -> int:
    variables = _variables(program, call) if _reads_pages(call) else {}
    if call.builtin_reader and (call.engine_layout or not call.dewarp):
        cause = "--builtin-reader reads arabprep's own lines"
        raise UsageError(cause, "Leave out --engine-layout and --no-dewarp.")
    if call.psm or variables.get("tessedit_pageseg_mode") != DEFAULT_MODE:
        call.engine_layout = not call.builtin_reader
    if call.builtin_reader and call.psm in NOT_PAGE_MODES:
        _tell(f"--psm {call.psm} is for no page, so Tesseract reads, and not arabprep's reader")
    if variables and (reason := _obstacle(call, variables)):
        _tell(f"not flattened: {reason}")
    elif variables:
        return _flatten_and_run(program, call, variables)
    status = subprocess.call([program, *call.arguments], env=environment(program))
    if not call.image and not called_by_us() and any(flag in call.arguments for flag in HELP_FLAGS):
        print(OWN_HELP)
    return status


def _flatten_and_run(program: str, call: Call, variables: Mapping[str, str]) -> int:
    from arabprep_tesseract.flat_run import run_flat  # --version need not wait for NumPy

    with TemporaryDirectory(prefix="arabprep-") as scratch:
        image, piped = Path(call.image), None
        if call.image in STANDARD_INPUT:
            image, piped = Path(scratch, "stdin"), sys.stdin.buffer.read()
            image.write_bytes(piped)
        try:
            return run_flat(program, call, image, variables, Path(scratch), _tell)
        except InputError as error:
            _tell(f"not flattened: {str(error).replace(str(image), call.image)}")
    command = [program, *call.arguments]
    return subprocess.run(command, input=piped, check=False, env=environment(program)).returncode


def _reads_pages(call: Call) -> bool:
    has_folder = Path(f"{call.output_base}.txt").parent.is_dir()
    wanted = call.dewarp and not called_by_us()
    return wanted and call.reads and call.psm not in NOT_PAGE_MODES and has_folder


def _variables(program: str, call: Call) -> dict[str, str]:
    """Tesseract's settings after every -c and config file; none if it refuses the call."""
    arguments = call.redirected(call.image, call.output_base, "--print-parameters")
    done = subprocess.run(
        [program, *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
        env=environment(program),
    )
    rows = (row.split("\t") for row in done.stdout.decode(errors="replace").splitlines())
    return {row[0]: row[1] for row in rows if len(row) > 1 and done.returncode == 0}


def _obstacle(call: Call, variables: Mapping[str, str]) -> str | None:
    if "://" in call.image:
        return "the image is a URL"
    if call.engine_layout and variables.get("textonly_pdf") == "1":
        return "a text-only PDF has to fit the original image"
    if Path(f"{call.image.rpartition('.')[0]}.uzn").is_file():
        return "the zones of the .uzn file refer to the original image"
    return next((why for name, why in NEEDS_OWN_PIXELS.items() if variables.get(name) == "1"), None)


def _tell(message: str) -> None:
    print(f"arabprep-tesseract: {message}", file=sys.stderr, flush=True)
