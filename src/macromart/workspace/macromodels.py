"""The files of a dataset under `macromodels/`."""

from macromart.tables import Columns, Rows
from macromart.workspace.folder import DatasetFolder

TABLES: dict[str, Columns] = {}


def load(folder: DatasetFolder) -> dict[str, Rows]:
    return {}
