"""Where the dbt project, the workspace and its working files are."""

import glob
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

WAREHOUSE_NAME = "warehouse.duckdb"

# A workspace's folders, and the domain of the datasets in each.
KINDS = {
    "baskets": "inflation",
    "series": "series",
    "accounts": "accounts",
    "macromodels": "macro",
}


class Dataset(NamedTuple):
    """Two domains may each have a dataset of one name."""

    kind: str
    name: str

    @property
    def domain(self) -> str:
        return KINDS[self.kind]

    def __str__(self) -> str:
        return f"{self.kind}/{self.name}"

    def folder(self, workspace: Path) -> Path:
        return workspace / self.kind / self.name


def project_root() -> Path:
    """The folder of dbt_project.yml: inside the package when installed, else the checkout."""
    package = Path(__file__).resolve().parent
    bundled = package / "_project"
    return bundled if bundled.is_dir() else package.parents[1]


def current_workspace() -> Path:
    """The workspace that dbt is building."""
    return Path(os.environ.get("MACROMART_WORKSPACE", "examples")).resolve()


def scratch_folder(workspace: Path) -> Path:
    """Caches and half-finished builds. Deleting it loses nothing."""
    return workspace / ".macromart"


def dbt_target_folder(workspace: Path) -> Path:
    return scratch_folder(workspace) / "target"


def x13_cache_folder(workspace: Path, dataset_name: str = "") -> Path:
    return scratch_folder(workspace) / "x13" / dataset_name


def visible_entries(folder: Path) -> list[Path]:
    """What a folder holds, without hidden files, the lock files of open workbooks, and Python's bytecode."""
    entries = folder.iterdir() if folder.is_dir() else []
    return sorted(path for path in entries if not path.name.startswith((".", "~", "__MACOSX", "__pycache__")))


def dataset_folders(workspace: Path, kind: str) -> list[Path]:
    return [path for path in visible_entries(workspace / kind) if path.is_dir()]


def list_datasets(workspace: Path) -> list[Dataset]:
    return [Dataset(kind, path.name) for kind in KINDS for path in dataset_folders(workspace, kind)]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def matching_files(folder: Path, patterns: Iterable[str]) -> list[Path]:
    """The files that the patterns name from `folder`. A pattern may be absolute, and may hold wildcards."""
    found = set()
    for pattern in map(os.path.expanduser, patterns):
        matches = glob.glob(pattern, root_dir=folder, recursive=True, include_hidden=True)  # noqa: PTH207
        found |= {folder / match for match in [pattern, *matches]}
    return sorted(path for path in found if os.path.isfile(path))  # noqa: PTH113
