"""A child process that runs one call at a time, so that a crash or a hang costs only that call.

It is a plain subprocess. Unlike `multiprocessing`, that works inside a Dask worker, never imports
the caller's main module again, and lets us limit threads before any library starts them.
"""

import ctypes
import gc
import mmap
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from traceback import extract_tb
from typing import IO, Any

from arabprep.children import end_children_with_this_process
from arabprep.errors import ArabprepError

GRACE_SECONDS = 2.0  # for a stopped worker to remove its temporary files
THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "OPENCV_FOR_THREADS_NUM",
)
# Or glibc hands every freed image back to the kernel, and pays to have the next one zeroed.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(256 << 20)}
SWOLLEN = 380 << 20  # bytes that a worker holds between calls
YOUNG_OBJECTS = 200_000  # between collections, as the beam search makes a great many
_START = "import sys; sys.path[:] = sys.argv[1:]; from arabprep.batch.worker import serve; serve()"


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a call ended: with a value, or with an error."""

    value: Any = None
    error: ArabprepError | None = None
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0


class Worker:
    """The parent's handle on a child, which starts at the first call and again after it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, function: Callable[[Any], Any], item: Any, timeout: float | None) -> Outcome:
        """Run `function(item)` in the child. Both travel by pickle, as does the result."""
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = _start_child()
        process, started = self._process, time.monotonic()
        assert process.stdin and process.stdout
        request = pickle.dumps((function, item))
        alarm = threading.Timer(timeout or threading.TIMEOUT_MAX, _stop_child, [process])
        alarm.daemon = True
        alarm.start()
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            seconds = time.monotonic() - started
            return Outcome(error=_explain_loss(process, seconds, timeout), seconds=seconds)
        finally:
            alarm.cancel()
            if process.stdin.closed:
                self.stop()

    def stop(self) -> None:
        """End the process, and any engine that it has started."""
        process, self._process = self._process, None
        if process and process.stdout:
            _stop_child(process)
            process.stdout.close()


def _start_child() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _START, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**KEEP_FREED_MEMORY, **os.environ, **dict.fromkeys(THREAD_LIMITS, "1")},
        start_new_session=True,  # a group of its own, which can be ended with its engine
    )


def _stop_child(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin
    with suppress(OSError):
        process.stdin.close()
    with suppress(subprocess.TimeoutExpired):
        process.wait(GRACE_SECONDS)
    _kill_group(process.pid)  # its engine may have outlived it
    process.wait()


def _kill_group(leader: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def _explain_loss(
    process: "subprocess.Popen[bytes]", seconds: float, timeout: float | None
) -> ArabprepError:
    _stop_child(process)
    if timeout and seconds >= timeout:
        return ArabprepError(f"not finished after {timeout:g} seconds", "Raise --timeout.")
    status = process.returncode
    how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return ArabprepError(f"its worker died ({how})", "If memory ran out, use fewer --jobs.")


def serve() -> None:
    """The child's end: answer calls until the parent closes the pipe, or dies."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a library reads or prints must not touch the conversation.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    end_children_with_this_process()
    inbox: SimpleQueue[bytes] = SimpleQueue()
    with suppress(KeyboardInterrupt, BrokenPipeError):  # the pipe may be closed already
        threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
        gc.set_threshold(YOUNG_OBJECTS)
        while True:
            replies.write(pickle.dumps(_attempt(inbox.get())))
            replies.flush()
            gc.collect(1)
            _hand_back_memory()
    _kill_group(os.getpid())


def _hand_back_memory() -> None:
    """Trim glibc's heap, or the next page's peak would come on top of a large page's holes."""
    with suppress(OSError, AttributeError):  # on another system
        if int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE > SWOLLEN:
            ctypes.CDLL(None).malloc_trim(0)


def _listen(requests: IO[bytes], inbox: SimpleQueue[bytes]) -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(requests))
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGINT)
        time.sleep(GRACE_SECONDS)
    _kill_group(os.getpid())


def _attempt(request: bytes) -> Outcome:
    started, value, error = time.monotonic(), None, None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            function, item = pickle.loads(request)
            value = function(item)
        except Exception as raised:
            error = as_own_error(raised)
    notes = tuple(dict.fromkeys(str(warning.message).strip() for warning in caught))
    return Outcome(value=value, error=error, warnings=notes, seconds=time.monotonic() - started)


def as_own_error(error: Exception) -> ArabprepError:
    """Any exception that was raised, as one line for the user."""
    if isinstance(error, ArabprepError):
        return error
    if isinstance(error, MemoryError) or "Insufficient memory" in str(error):  # OpenCV's words
        return ArabprepError("out of memory", "Use fewer --jobs, or a smaller scan.")
    frame = extract_tb(error.__traceback__)[-1]
    place = f"{frame.name} at {Path(frame.filename).name}:{frame.lineno}"
    return ArabprepError(
        f"internal error in {place} ({type(error).__name__}: {' '.join(str(error).split())})",
        "Please report it, with the page.",
    )
