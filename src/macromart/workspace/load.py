"""Load every dataset of a workspace, collecting all faults before giving up."""

from importlib import import_module
from pathlib import Path

import pyarrow as pa

from macromart.errors import Fault, InputError
from macromart.progress import track
from macromart.tables import PROBLEM_COLUMNS, Columns, Rows, to_arrow
from macromart.workspace.folder import DatasetFolder

# Folder -> domain. The module named after the folder has `TABLES` (its raw tables' columns) and
# `load(folder)`, which returns their rows. They become the sources `raw.<domain>_<table>`.
KINDS = {
    "baskets": "inflation",
    "series": "series",
    "accounts": "accounts",
    "macromodels": "macro",
}


def dataset_folders(workspace: Path, kind: str) -> list[Path]:
    return sorted(path for path in (workspace / kind).glob("[!.]*") if path.is_dir())


def load_workspace(workspace: Path) -> dict[str, pa.Table]:
    """The raw tables by name. Raises InputError with every fault of every dataset."""
    faults: list[Fault] = []
    pieces: dict[str, list[pa.Table]] = {}

    def add(name: str, dataset: str, rows: Rows, columns: Columns) -> None:
        table = to_arrow(rows, columns)
        key = pa.repeat(pa.scalar(dataset), len(table))
        pieces.setdefault(name, []).append(table.add_column(0, "dataset", key))

    dataset_columns: Columns = {"domain": "text", "title": "text"}
    problem_columns: Columns = {"domain": "text", **PROBLEM_COLUMNS}
    add("datasets", "", [], dataset_columns)
    add("input_problems", "", [], problem_columns)
    for kind, domain in KINDS.items():
        loader = import_module(f"macromart.workspace.{kind}")
        for name, columns in loader.TABLES.items():
            add(f"{domain}_{name}", "", [], columns)
        paths = dataset_folders(workspace, kind)
        for path in track(paths, f"read {kind}", len(paths)):
            folder = DatasetFolder(path, workspace)
            tables = loader.load(folder)
            faults += folder.faults
            if faults:
                continue
            for name, columns in loader.TABLES.items():
                add(f"{domain}_{name}", path.name, tables.get(name, []), columns)
            add("datasets", path.name, [(domain, folder.title)], dataset_columns)
            add("input_problems", path.name, [(domain, *row) for row in folder.problems], problem_columns)
    if faults:
        raise InputError(faults)
    return {name: pa.concat_tables(tables) for name, tables in pieces.items()}
