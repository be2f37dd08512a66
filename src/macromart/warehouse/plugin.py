"""The dbt-duckdb plugin that serves a workspace's files as the `raw` sources."""

import pyarrow as pa
from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.adapters.duckdb.utils import SourceConfig
from dbt_common.exceptions import DbtRuntimeError

from macromart.errors import InputError
from macromart.paths import current_workspace
from macromart.warehouse.sources import source_table


class Plugin(BasePlugin):
    def load(self, source_config: SourceConfig) -> pa.Table:
        try:
            return source_table(current_workspace(), source_config.identifier)
        except InputError as error:
            raise DbtRuntimeError(str(error)) from None
