"""Run dbt inside this process, on the packaged project and one workspace."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import dbtRunner
from dbt_common.behavior_flags import BehaviorFlagRendered

from macromart.errors import MacromartError
from macromart.paths import WAREHOUSE_NAME, dbt_target_folder, project_root
from macromart.warehouse.own_models import stage_own_models

# Each command lengthens dbt's list of behaviour flags, and for each flag dbt inspects the whole stack to
# name its source in a log. A process that builds often would soon spend most of its time on that.
setattr(BehaviorFlagRendered, "_default_source", staticmethod(lambda: "dbt"))  # noqa: B010


class Dbt:
    """`database` is the file that dbt opens by default. Its working files go to the scratch folder."""

    def __init__(self, workspace: Path, database: Path, scheduler: str | None = None) -> None:
        self.workspace = workspace
        self.target = _target_folder(workspace)
        packages = stage_own_models(workspace)
        self._database = database
        self._variables = {
            "MACROMART_WORKSPACE": str(workspace),
            "MACROMART_PACKAGES": str(packages) if packages else None,
            "MACROMART_SCHEDULER": scheduler,
        }

    def parse(self) -> Any:
        """The project's manifest."""
        return self.invoke("parse", "--no-write-json")

    def invoke(
        self,
        *arguments: str,
        database: Path | None = None,
        manifest: Any = None,
        on_event: Callable[[Any], None] | None = None,
    ) -> Any:
        """The command's result. A node that fails is part of the result; any other failure is raised."""
        root = str(project_root())
        options = [
            *("--project-dir", root, "--profiles-dir", root, "--target-path", str(self.target)),
            *("--log-path", str(self.target), "--log-level", "none", "--log-level-file", "none"),
            "--no-use-colors",
        ]
        path = _path_for_dbt(database or self._database, self.workspace)
        variables = self._variables | {"MACROMART_WAREHOUSE": path}
        runner = dbtRunner(manifest, [on_event] if on_event else [])
        # The analyst's own models may read files by paths relative to the workspace.
        with _environment(variables), chdir(self.workspace):
            try:
                outcome = runner.invoke([*arguments, *options])
            finally:
                _close_database()
        if isinstance(outcome.exception, Exception):
            raise MacromartError(f"dbt could not run the project. {outcome.exception}") from outcome.exception
        if outcome.exception is not None:
            # dbt catches an interrupt too.
            raise outcome.exception
        return outcome.result


def _path_for_dbt(database: Path, workspace: Path) -> str:
    """dbt-duckdb reads the path as a URL, which ends at a #. dbt runs in the workspace."""
    if "#" not in str(database):
        return str(database)
    relative = os.path.relpath(database, workspace)
    if "#" in relative:
        raise MacromartError(
            f"{workspace / WAREHOUSE_NAME} links to a path with # in it, which dbt cannot open. "
            "Rename that file or folder."
        )
    return relative


def _target_folder(workspace: Path) -> Path:
    """Holds dbt's saved parse, which names seeds by absolute path and so suits one installation only."""
    target = dbt_target_folder(workspace)
    marker, root = target / "project_root", os.fsencode(project_root())
    if not marker.exists() or marker.read_bytes() != root:
        shutil.rmtree(target, ignore_errors=True)
        target.mkdir(parents=True)
        marker.write_bytes(root)
    return target


@contextmanager
def _environment(variables: Mapping[str, str | None]) -> Iterator[None]:
    """Set `variables`, and hide the DBT_ ones that the user keeps for other dbt projects."""
    wanted = {name: None for name in os.environ if name.startswith("DBT_")} | dict(variables)
    before = {name: os.environ.get(name) for name in wanted}
    _set_variables(wanted)
    try:
        yield
    finally:
        _set_variables(before)


def _set_variables(variables: Mapping[str, str | None]) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def _close_database() -> None:
    """dbt-duckdb keeps its connection until the process ends, and would load sources in the next parse."""
    environment = DuckDBConnectionManager._ENV
    DuckDBConnectionManager.close_all_connections()
    if environment is not None:
        environment.close()
