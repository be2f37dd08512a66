"""Calls in other processes, for work that holds Python's global lock and so gains little from threads.

The processes of `multiprocessing` would either fork dbt's threads or run the caller's script a second time.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from macromart.interrupts import check_stopped, killed_on_interrupt

R = TypeVar("R")

# Each holds its own copy of the libraries, about 0.4 GB.
_MOST_WORKERS = 4
_START = "from macromart.workers import serve; serve()"
# Python's own helper process frees the locks of a worker that is killed, and would warn of them.
_QUIET_END = "ignore:resource_tracker"
_PATIENCE_S = 0.2

_is_worker = False


def usable_cores() -> int:
    """One in a worker, since the other cores have workers of their own."""
    if _is_worker:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """A call that fails in a worker, or whose worker dies, is made again by the caller of `result`."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._watched = ExitStack()

    def submit(self, work: Callable[..., R], arguments: Callable[[], tuple[Any, ...]]) -> Callable[[], R]:
        """Returns a function that waits for the result. `arguments` is called once a worker is free."""
        future: Future[R] = self._threads.submit(self._call, work, arguments)

        def result() -> R:
            while not wait([future], _PATIENCE_S).done:
                check_stopped()
            check_stopped()
            return work(*arguments()) if future.exception() else future.result()

        return result

    def _call(self, work: Callable[..., R], arguments: Callable[[], tuple[Any, ...]]) -> R:
        call = pickle.dumps((work, arguments()))
        process = self._idle.get()
        try:
            assert process.stdin and process.stdout
            process.stdin.write(call)
            process.stdin.flush()
            return pickle.load(process.stdout)
        finally:
            self._idle.put(process)

    def start(self) -> None:
        # In a session of its own a worker gets no Ctrl-C. It is ended from here, or by the end of its input.
        process = subprocess.Popen(
            [sys.executable, "-P", "-W", _QUIET_END, "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
        )
        self._watched.enter_context(killed_on_interrupt(process))
        self._processes.append(process)
        self._idle.put(process)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.kill()
        self._watched.close()
        self._threads.shutdown()
        for process in self._processes:
            # Leaving closes its pipes, and a call that was never read cannot be flushed.
            with suppress(OSError), process:
                pass


def worker_processes(calls: int) -> AbstractContextManager[Workers | None]:
    """Workers for that many calls, or None if there would be only one or none can be started."""
    count = min(calls, usable_cores(), _MOST_WORKERS)
    return _started(count if count > 1 else 0)


def spare_worker() -> AbstractContextManager[Workers | None]:
    """One worker beside a caller that has work of its own, or None if there is no core for it."""
    return _started(1 if usable_cores() > 1 else 0)


@contextmanager
def _started(count: int) -> Iterator[Workers | None]:
    if not count:
        yield None
        return
    workers = Workers(count)
    try:
        try:
            for _ in range(count):
                workers.start()
        except OSError:
            has_started = False
        else:
            has_started = True
        yield workers if has_started else None
    finally:
        workers.close()


def serve() -> None:
    """Answer each call on the standard input. End quietly at the first that fails, or when the input does."""
    global _is_worker
    _is_worker = True
    calls: SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = SimpleQueue()
    threading.Thread(target=_read_calls, args=(calls.put,), daemon=True).start()
    # Whatever the work prints must not get into the answers.
    with suppress(Exception), os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        while True:
            work, arguments = calls.get()
            answers.write(pickle.dumps(work(*arguments)))
            answers.flush()
    # An orderly exit would wait for the input that the other thread holds.
    os._exit(0)


def _read_calls(take: Callable[[Any], None]) -> None:
    """Also while a call is being answered, so that no work outlives a caller that was killed."""
    with suppress(Exception):
        while True:
            take(pickle.load(sys.stdin.buffer))
    os._exit(0)
