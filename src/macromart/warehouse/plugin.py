"""The dbt-duckdb plugin that serves a workspace's files as the `raw` sources."""

import os
from typing import Any

import pyarrow as pa
from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.adapters.duckdb.utils import SourceConfig
from dbt_common.exceptions import DbtRuntimeError

from macromart.errors import InputError
from macromart.paths import current_workspace
from macromart.warehouse.sources import source_table


class Plugin(BasePlugin):
    def update_connection_config(self, creds: Any, config: dict[str, Any]) -> None:
        # DuckDB would otherwise grow to 80% of the machine's memory before it spills to disk.
        default = f"{max(1.5, (os.cpu_count() or 1) / 2):g}GB"
        config.setdefault("memory_limit", os.environ.get("MACROMART_MEMORY_LIMIT", default))

    def load(self, source_config: SourceConfig) -> pa.Table:
        try:
            return source_table(current_workspace(), source_config.identifier)
        except InputError as error:
            raise DbtRuntimeError(str(error)) from None
