"""Build on a copy of the warehouse and swap it in once dbt has succeeded."""

import os
import shutil
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import dbtRunner

from macromart.errors import MacromartError
from macromart.paths import WAREHOUSE_NAME, project_root, scratch_folder
from macromart.warehouse import plugin
from macromart.workspace import load_workspace


def build(workspace: Path, select: str | None = None) -> Path:
    """Build the workspace, or the models that the dbt selector names, and return the warehouse's path."""
    workspace = workspace.resolve()
    plugin.loaded[workspace] = load_workspace(workspace)
    scratch = scratch_folder(workspace)
    warehouse, draft = workspace / WAREHOUSE_NAME, scratch / "build" / WAREHOUSE_NAME
    shutil.rmtree(draft.parent, ignore_errors=True)
    draft.parent.mkdir(parents=True)
    if warehouse.exists():
        shutil.copy(warehouse, draft)
    os.environ.update(MACROMART_WORKSPACE=str(workspace), MACROMART_WAREHOUSE=str(draft))
    root = str(project_root())
    arguments = ["build", "--project-dir", root, "--profiles-dir", root, "--log-level", "none"]
    arguments += ["--target-path", str(scratch / "target"), "--log-path", str(scratch / "logs")]
    if select:
        arguments += ["--select", select, "--indirect-selection", "cautious"]
    outcome: Any = dbtRunner().invoke(arguments)
    if DuckDBConnectionManager._ENV is not None:
        DuckDBConnectionManager._ENV.close()
    if not outcome.success:
        failed = [node for node in outcome.result or [] if node.status in ("error", "fail")]
        raise MacromartError(
            "\n".join(f"{n.node.name}: {n.message}" for n in failed) or str(outcome.exception)
        )
    draft.replace(warehouse)
    return warehouse
