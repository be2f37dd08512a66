"""All releases as raw tables, for the marts of vintages."""

from datetime import UTC
from pathlib import Path

import pyarrow as pa

from macromart.errors import Fault, InputError
from macromart.releases.store import Release, list_releases
from macromart.tables import Columns, to_arrow

# Mart -> the columns that every release holds, after `dataset`. Each becomes `raw.released_<mart>`.
_VINTAGES: dict[str, Columns] = {
    "inflation": {
        "measure": "text",
        "period": "date",
        "mom_pct": "double",
        "annualized_pct": "double",
        "three_month_annualized_pct": "double",
        "yoy_pct": "double",
        "index_level": "double",
    },
    "series_adjusted": {
        "series": "text",
        "period": "date",
        "frequency": "integer",
        "method": "text",
        "original": "double",
        "adjusted": "double",
        "trend": "double",
        "growth_pct": "double",
    },
    "accounts_reconciled": {
        "dimension": "text",
        "code": "text",
        "period": "date",
        "method": "text",
        "preliminary": "double",
        "reconciled": "double",
        "is_extrapolated": "boolean",
    },
    "macro_paths": {
        "run": "text",
        "variable": "text",
        "period": "date",
        "frequency": "integer",
        "value": "double",
        "actual": "double",
    },
    "datasets": {"domain": "text", "title": "text"},
}
_RELEASE_COLUMNS: Columns = {
    "release": "text",
    "release_number": "integer",
    "published_at": "text",
    "macromart_version": "text",
}


def load_releases(workspace: Path) -> dict[str, pa.Table]:
    """The raw tables by name. Raises InputError naming every damaged release."""
    releases = list_releases(workspace)
    faults: list[Fault] = []
    for release in releases:
        try:
            release.verify(*release.manifest.tables)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    rows = [
        (
            release.name,
            number,
            release.manifest.published_at.astimezone(UTC).strftime("%Y-%m-%d %H:%M:%S"),
            release.manifest.versions.get("macromart"),
        )
        for number, release in enumerate(releases, start=1)
    ]
    stacked = {f"released_{mart}": _stack(releases, mart, columns) for mart, columns in _VINTAGES.items()}
    return {"releases": to_arrow(rows, _RELEASE_COLUMNS), **stacked}


def _stack(releases: list[Release], mart: str, columns: Columns) -> pa.Table:
    schema = to_arrow([], {"release": "text", "dataset": "text", **columns}).schema
    pieces = [schema.empty_table()]
    for release in releases:
        if (table := release.table(mart)) is not None:
            named = table.append_column("release", pa.repeat(pa.scalar(release.name), len(table)))
            pieces.append(named.select(schema.names).cast(schema))
    return pa.concat_tables(pieces)
