"""Ctrl-C reaches the main thread alone, while the work goes on in others and in the programs they start."""

import shutil
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

_stopping = threading.Event()
_running: set[subprocess.Popen[bytes]] = set()
_scratch: set[Path] = set()


class StoppedError(BaseException):
    """Ends a worker thread's task. Like KeyboardInterrupt, it is not taken for that task's own failure."""


def check_stopped() -> None:
    if _stopping.is_set():
        raise StoppedError


@contextmanager
def removed_on_interrupt(folder: Path) -> Iterator[None]:
    _scratch.add(folder)
    try:
        yield
    finally:
        _scratch.discard(folder)


@contextmanager
def killed_on_interrupt(process: subprocess.Popen[bytes]) -> Iterator[None]:
    _running.add(process)
    try:
        yield
    finally:
        _running.discard(process)


@contextmanager
def supervised(process: subprocess.Popen[bytes], folder: Path) -> Iterator[None]:
    """Have an interrupt end `process` and remove the scratch `folder` that it works in."""
    try:
        with killed_on_interrupt(process), removed_on_interrupt(folder):
            check_stopped()
            yield
        check_stopped()
    finally:
        process.kill()
        process.wait()


def stop_work() -> None:
    _stopping.set()
    for process in list(_running):
        process.kill()
    for folder in list(_scratch):
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def stopping_on_interrupt(then: Callable[[], None] | None = None) -> Iterator[None]:
    """On Ctrl-C stop the other threads' work, call `then`, and raise KeyboardInterrupt as usual."""

    def interrupt(number: int, frame: FrameType | None) -> None:
        stop_work()
        if then:
            then()
        raise KeyboardInterrupt

    # A handler of the caller's own, or an outer one of ours, stays in charge.
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _stopping.clear()
