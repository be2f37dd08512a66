"""What a caller expects of a table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TableSpec:
    """The tidy columns of a table. Its keys and period identify a row.

    keys: text columns that are required.
    value: the number column, if any. Rows where it is missing are left out.
    has_period: whether there is a `period`. If so, the result also has `frequency` (12, 4 or 1).
    texts: optional text columns, null where absent or empty.
    """

    keys: tuple[str, ...]
    value: str | None = "value"
    has_period: bool = True
    texts: tuple[str, ...] = ()


TIME_SERIES = TableSpec(keys=("series",))
