"""Run specs in parallel, here or on a cluster, and never the same one twice."""

import hashlib
import json
import os
import threading
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from macromart.progress import track
from macromart.x13.cluster import Cluster
from macromart.x13.execute import Output, execute
from macromart.x13.program import Program, find_program

T = TypeVar("T")
R = TypeVar("R")

TIME_LIMIT_S = 60.0
_CACHE_FORMAT = 1
_RUNS_IN_FLIGHT_ON_A_CLUSTER = 256


class Runner:
    """Where and how X-13 runs.

    cache: a folder for results, keyed by the spec (which holds the data) and the program's file.
    scheduler: the address of a Dask scheduler that takes the runs instead of this machine.
    program: a copy of the program other than the installed one.
    workers: runs at a time on this machine; by default one per core.
    """

    def __init__(
        self,
        cache: str | Path | None = None,
        scheduler: str | None = None,
        program: str | Path | None = None,
        workers: int | None = None,
    ) -> None:
        self._cache = Path(cache) if cache else None
        self._cluster = Cluster(scheduler) if scheduler else None
        self._program = program
        self._workers = workers or _cores()
        self._slots = threading.Semaphore(self._workers)
        self._turns: dict[str, threading.Lock] = {}

    @property
    def program(self) -> Program:
        return find_program(self._program)

    def run(self, spec: str, time_limit_s: float = TIME_LIMIT_S) -> Output:
        """One run. A rejected spec is a result like any other; a run that was stopped raises."""
        program = self.program
        key = hashlib.sha256(f"{_CACHE_FORMAT} {program.digest} {spec}".encode()).hexdigest()
        # Of two threads with the same spec, the second waits and then finds the first one's result.
        with self._turns.setdefault(key, threading.Lock()):
            if output := self._recall(key):
                return output
            if self._cluster:
                output = self._cluster.execute(program, spec, time_limit_s)
            else:
                with self._slots:
                    output = execute(program, spec, time_limit_s)
            self._store(key, output)
            return output

    def map(self, work: Callable[[T], R], items: Sequence[T], description: str) -> list[R]:
        """`work`, which calls `run`, on each item: in enough threads to keep every core busy."""
        pool = ThreadPoolExecutor(_RUNS_IN_FLIGHT_ON_A_CLUSTER if self._cluster else 2 * self._workers)
        try:
            futures = [pool.submit(work, item) for item in items]
            for future in track(as_completed(futures), description, len(futures)):
                future.result()
            return [future.result() for future in futures]
        finally:
            pool.shutdown(cancel_futures=True)
            if self._cluster:
                self._cluster.close()

    def _recall(self, key: str) -> Output | None:
        if self._cache:
            with suppress(OSError, ValueError, TypeError):
                return Output(**json.loads((self._cache / f"{key}.json").read_bytes()))
        return None

    def _store(self, key: str, output: Output) -> None:
        if self._cache:
            self._cache.mkdir(parents=True, exist_ok=True)
            draft = self._cache / f"{uuid.uuid4().hex}.draft"
            draft.write_text(json.dumps(vars(output)))
            draft.replace(self._cache / f"{key}.json")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
