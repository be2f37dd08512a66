"""Load the kernels on first use, and compile them if this machine has not done so yet."""

import hashlib
import os
import platform
import sys
import tempfile
import threading
from collections.abc import Callable, Collection
from contextlib import nullcontext
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock
from platformdirs import user_cache_path

from macromart.collector import without_collection
from macromart.workers import spare_worker

_LOADING = threading.Lock()
# About half of the time that compiling takes.
_WORKERS_SHARE = ("add_outliers",)


class Kernels(NamedTuple):
    maximise: Callable[..., Any]
    add_outliers: Callable[..., Any]
    whiten_rows: Callable[..., Any]
    convolve_rows: Callable[..., Any]
    recur_rows: Callable[..., Any]
    least_ratio: Callable[..., Any]
    row_products: Callable[..., Any]
    autocovariances: Callable[..., Any]
    invert_factor: Callable[..., Any]


@cache
def cache_folder() -> Path | None:
    """The user's folder for these very kernels; None if it cannot be written."""
    digest = hashlib.sha256(f"{version('numba')} {sys.version_info[:2]} {platform.machine()}".encode())
    for source in sorted(Path(__file__).with_name("kernels").glob("*.py")):
        digest.update(source.read_bytes())
    root = Path(os.environ.get("MACROMART_CACHE") or user_cache_path("macromart", appauthor=False))
    folder = root / "kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def kernels() -> Kernels:
    with _LOADING:
        return _load()


@cache
def _load() -> Kernels:
    folder = cache_folder()
    # Of two processes that start together, the second waits and then reads what the first compiled.
    with FileLock(folder / "lock") if folder else nullcontext():
        if folder is None:
            _say("Compiling the native engine. Set MACROMART_CACHE to a writable folder to do it only once.")
        elif len(list(folder.glob("*.nbi"))) < len(Kernels._fields):
            _say(f"Compiling the native engine, once, into {folder}.")
            _compile_on_two_cores()
        _compile(Kernels._fields)
    for kernel in _signatures():
        kernel.disable_compile()
    return Kernels(*_signatures())


def _compile_on_two_cores() -> None:
    """The worker's share reaches this process through the cache. Without a worker, nothing is done."""
    with spare_worker() as worker:
        if worker:
            wait = worker.submit(_compile, lambda: (_WORKERS_SHARE,))
            _compile([name for name in Kernels._fields if name not in _WORKERS_SHARE])
            wait()


def _compile(names: Collection[str]) -> None:
    with without_collection():
        for kernel, signature in _signatures().items():
            if kernel.__name__ in names:
                kernel.compile(signature)


def _signatures() -> dict[Any, str]:
    from macromart.regarima.kernels import algebra, filters, likelihood, screening

    table, shape, matrix, vector = "f8[:, ::1]", "i8[::1]", "f8[:, ::1]", "f8[::1]"
    return {
        likelihood.maximise: f"({matrix}, {table}, {shape}, i8[::1], {matrix}, i8, f8, f8, i8)",
        screening.add_outliers: (
            f"({matrix}, {matrix}, {table}, {shape}, {vector}, {matrix}, b1[:, ::1], b1[::1], f8, b1, f8, i8)"
        ),
        filters.whiten_rows: f"({matrix}, {table}, {shape})",
        filters.convolve_rows: f"({matrix}, {vector})",
        filters.recur_rows: f"({matrix}, {vector}, i8)",
        filters.least_ratio: f"({vector}, {vector})",
        algebra.row_products: f"({matrix}, {matrix})",
        algebra.autocovariances: f"({vector}, i8)",
        algebra.invert_factor: f"({matrix},)",
    }


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
