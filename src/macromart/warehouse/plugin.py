"""The dbt-duckdb plugin that serves a workspace's files as the `raw` sources."""

import threading
from pathlib import Path

import pyarrow as pa
from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.adapters.duckdb.utils import SourceConfig
from dbt_common.exceptions import DbtRuntimeError

from macromart.errors import InputError
from macromart.paths import current_workspace
from macromart.workspace import load_workspace

# `macromart build` checks the files before dbt starts and leaves the tables here.
loaded: dict[Path, dict[str, pa.Table]] = {}
_loading = threading.Lock()


class Plugin(BasePlugin):
    def load(self, source_config: SourceConfig) -> pa.Table:
        workspace = current_workspace()
        with _loading:
            if workspace not in loaded:
                try:
                    loaded[workspace] = load_workspace(workspace)
                except InputError as error:
                    raise DbtRuntimeError(str(error)) from None
        return loaded[workspace][source_config.identifier]
