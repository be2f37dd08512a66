"""Where the dbt project, the workspace and its working files are."""

import os
from pathlib import Path

WAREHOUSE_NAME = "warehouse.duckdb"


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
