"""One reader for every input table."""

from macromart.reader.spec import TIME_SERIES, TableSpec
from macromart.reader.tidy import read_table

__all__ = ["TIME_SERIES", "TableSpec", "read_table"]
