import os
import pickle
import time

import duckdb
import pytest

from macromart import interrupts, tables, workers
from macromart.errors import MachineError
from macromart.tables import PROBLEM_COLUMNS, per_dataset

OUTPUTS = {"totals": {"total": "double", "process": "integer"}, "problems": PROBLEM_COLUMNS}


@pytest.fixture(autouse=True)
def two_workers(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 2)
    monkeypatch.setattr(tables, "_ROWS_WORTH_WORKERS", 1)


def add_up(settings, rows):
    print("This must not reach the answer.")
    if settings["dataset"] == "dies" and workers._is_worker:
        os._exit(1)
    if settings["dataset"] == "full":
        raise MachineError("The disk is full.")
    assert settings["dataset"] != "broken", "the cause"
    return {"totals": [(rows["value"].sum(), os.getpid())]}


def results(*datasets):
    connection = duckdb.connect()
    settings = connection.sql(f"select unnest({list(datasets)}) as dataset")
    values = connection.sql("select dataset, range * len(dataset) as value from settings, range(4)")
    packed = per_dataset(add_up, OUTPUTS, settings, values, is_slow=lambda row: row["dataset"] != "quick")
    return {row["dataset"]: (row["totals"] + row["problems"])[0] for row in packed.to_pylist()}


def test_slow_datasets_go_to_workers_and_keep_their_own_results():
    found = results("quick", "bb", "a", "broken", "ccc")
    assert "AssertionError: the cause" in found.pop("broken")["message"]
    assert [(name, row["total"], row["process"] == os.getpid()) for name, row in found.items()] == [
        ("a", 6, False),
        ("bb", 12, False),
        ("ccc", 18, False),
        ("quick", 30, True),
    ]


def test_a_worker_that_dies_loses_no_dataset():
    assert [row["total"] for row in results("a", "dies", "later", "latest").values()] == [6, 24, 30, 36]


def test_a_fault_of_the_machine_in_a_worker_stops_the_build():
    with pytest.raises(MachineError, match="disk is full"):
        results("a", "full")


def test_workers_that_cannot_start_are_done_without(monkeypatch, tmp_path):
    monkeypatch.setattr(workers.sys, "executable", str(tmp_path / "absent"))
    assert [row["total"] for row in results("a", "bb").values()] == [6, 12]


def test_an_interrupt_ends_the_workers(monkeypatch):
    monkeypatch.setattr(interrupts._stopping, "is_set", lambda: True)
    with pytest.raises(interrupts.StoppedError), workers.worker_processes(2) as pool:
        pool.submit(time.sleep, lambda: (600,))()
    assert all(process.returncode is not None for process in pool._processes)


def test_ctrl_c_ends_a_busy_worker_even_if_its_caller_leaves_without_closing():
    with workers.spare_worker() as worker:
        result = worker.submit(time.sleep, lambda: (600,))
        try:
            interrupts.stop_work()
            assert worker._processes[0].wait(60) != 0
            with pytest.raises(interrupts.StoppedError):
                result()
        finally:
            interrupts._stopping.clear()


def test_one_core_has_no_worker_to_spare(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 1)
    with workers.spare_worker() as worker:
        assert worker is None


def test_a_busy_worker_ends_with_its_input_as_when_its_caller_is_killed():
    with workers.spare_worker() as worker:
        [process] = worker._processes
        process.stdin.write(pickle.dumps((time.sleep, (600,))))
        process.stdin.close()
        assert process.wait(60) == 0
