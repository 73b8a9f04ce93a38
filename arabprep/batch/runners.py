"""One function over many items, on this machine's cores or on a Dask cluster.

    with open_runner(Execution(jobs=4)) as runner:
        for index, outcome in runner.map(function, pages):
            ...

The function has to be importable: one at the top of a module, or a picklable object.
"""

import logging
import math
import os
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from queue import LifoQueue
from typing import Any, Protocol

from arabprep.batch.worker import Outcome, Worker
from arabprep.errors import ArabprepError, MissingDependencyError

DEFAULT_TIMEOUT = 600.0
TASKS_PER_WORKER = 2  # one running and one waiting: no worker idles, and memory stays flat
CONNECT_SECONDS = 10
CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


@dataclass(frozen=True, kw_only=True)
class Execution:
    """Where pages run: `jobs` processes (None for every core), or a Dask `scheduler`."""

    jobs: int | None = None
    timeout: float | None = DEFAULT_TIMEOUT
    scheduler: str | None = None


class Runner(Protocol):
    """Runs a function over items, and keeps its workers warm from one `map` to the next."""

    def map(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Outcome]]:
        """The index and outcome of every item, as each finishes."""
        ...

    def close(self) -> None:
        """Stop whatever is still running."""
        ...


def open_runner(execution: Execution) -> "closing[Runner]":
    """The runner that `execution` asks for, to use in a `with` statement."""
    if execution.scheduler:
        return closing(ClusterRunner(execution.scheduler, execution.jobs, execution.timeout))
    return closing(LocalRunner(execution.jobs or usable_cores(), execution.timeout))


def in_order(results: Iterable[tuple[int, Outcome]]) -> Iterator[tuple[int, Outcome]]:
    """The results of `Runner.map`, each held back until those before it are in."""
    waiting, due = {}, 0
    for index, outcome in results:
        waiting[index] = outcome
        while due in waiting:
            yield due, waiting.pop(due)
            due += 1


def usable_cores() -> int:
    """The cores that this process may use, which in a container are fewer than it can see."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, CPU_QUOTA.read_text().split())
        return min(cores or 1, math.ceil(quota / period))
    return cores or 1


class LocalRunner:
    """A pool of worker processes, each watched by a thread."""

    def __init__(self, jobs: int, timeout: float | None) -> None:
        self._timeout = timeout
        self._threads = ThreadPoolExecutor(jobs)
        self._workers = [Worker() for _ in range(jobs)]
        self._idle: LifoQueue[Worker] = LifoQueue()  # the last one used is already warm
        for worker in self._workers:
            self._idle.put(worker)

    def map(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Outcome]]:
        supply = enumerate(items)
        running: dict[Future[Outcome], int] = {}
        while True:
            for index, item in islice(supply, TASKS_PER_WORKER * len(self._workers) - len(running)):
                running[self._threads.submit(self.call, function, item)] = index
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def call(self, function: Callable[[Any], Any], item: Any) -> Outcome:
        """Run one item, as soon as a worker is free. Any thread may call this."""
        worker = self._idle.get()
        try:
            return worker.call(function, item, self._timeout)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with ThreadPoolExecutor(len(self._workers)) as stoppers:
            list(stoppers.map(Worker.stop, self._workers))
        self._threads.shutdown()


class ClusterRunner:
    """A Dask cluster that sees the same files. The scheduler reruns the tasks of a lost worker."""

    def __init__(self, address: str, jobs: int | None, timeout: float | None) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError as error:
            raise MissingDependencyError(
                "--scheduler needs Dask", 'Run: pip install "arabprep[dask]"'
            ) from error
        self._address, self._jobs, self._timeout = address, jobs, timeout
        try:
            # A client that fails to start hangs and then prints a traceback, so knock first.
            socket.create_connection(get_address_host_port(address), CONNECT_SECONDS).close()
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, OverflowError) as error:
            raise ArabprepError(
                f"cannot reach a Dask scheduler at {address} ({error})",
                "Start one with `dask scheduler`, and pass the address that it prints.",
            ) from error

    def map(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Outcome]]:
        from distributed import as_completed

        supply = enumerate(items)
        running: dict[Any, int] = {}
        finished = as_completed(loop=self._client.loop)
        while True:
            for index, item in islice(supply, max(0, self._capacity() - len(running))):
                call = _RemoteCall(function, item, self._timeout)
                future = self._client.submit(call, pure=False)
                running[future] = index
                finished.add(future)
            if not running:
                return
            for future in finished.next_batch():
                yield running.pop(future), self._collect(future)

    def _capacity(self) -> int:
        """How many tasks to keep submitted. It is asked anew each time, as workers come and go."""
        if self._client.status != "running":
            raise self._lost()
        try:
            return self._jobs or TASKS_PER_WORKER * max(1, sum(self._client.nthreads().values()))
        except OSError as error:
            raise self._lost() from error

    def _collect(self, future: Any) -> Outcome:
        from distributed import KilledWorker

        if future.cancelled():
            raise self._lost()
        try:
            return future.result()
        except KilledWorker:
            cause = "every Dask worker that took this page died"
            return Outcome(error=ArabprepError(cause, "Give the workers more memory."))
        except Exception as error:
            raise ArabprepError(
                f"the cluster could not run a page ({type(error).__name__}: {error})",
                "Install this version of arabprep on the scheduler and every worker, and --resume.",
            ) from error

    def _lost(self) -> ArabprepError:
        cause = f"lost the Dask scheduler at {self._address}"
        return ArabprepError(cause, "Start it again, and add --resume.")

    def close(self) -> None:
        # Closed while it is reconnecting, the client logs a traceback that tells the user nothing.
        disabled = logging.root.manager.disable
        logging.disable(logging.ERROR)
        try:
            self._client.close()
        finally:
            logging.disable(disabled)


_remote = threading.local()


@dataclass(frozen=True)
class _RemoteCall:
    """A task for Dask. Each worker thread runs it in a child process, with the usual limits."""

    function: Callable[[Any], Any]
    item: Any
    timeout: float | None

    def __call__(self) -> Outcome:
        if not hasattr(_remote, "worker"):
            _remote.worker = Worker()
        return _remote.worker.call(self.function, self.item, self.timeout)
