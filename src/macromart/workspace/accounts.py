"""The files of a dataset under `accounts/`."""

import pandas as pd

from macromart.errors import InputError
from macromart.tables import Columns, Rows
from macromart.workspace.folder import SETTINGS_FILE, DatasetFolder
from macromart.workspace.specs import CODES, MARGINS, MATRIX

TABLES: dict[str, Columns] = {
    "settings": {"method": "text", "frequency": "integer", "settings": "text"},
    "figures": {
        "dimension": "text",
        "code": "text",
        "period": "date",
        "frequency": "integer",
        "value": "double",
    },
    "cells": {"product": "text", "industry": "text", "period": "date", "value": "double"},
    "codes": {"dimension": "text", "code": "text", "name": "text"},
}


def load(folder: DatasetFolder) -> dict[str, Rows]:
    # The package imports SciPy's solvers, which a workspace without accounts has no use for.
    from macromart.accounts.checks import check
    from macromart.accounts.inputs import is_matrix
    from macromart.accounts.settings import DIMENSIONS, AccountsSettings

    settings = folder.settings(AccountsSettings)
    preliminary = folder.table("preliminary", MARGINS)
    annual = folder.table("annual", MATRIX, MARGINS)
    codes = folder.table("codes", *CODES, required=False)
    if codes is not None and "dimension" in codes:
        folder.fault_rows(
            codes[~codes["dimension"].isin(DIMENSIONS)],
            lambda row: f"{row.dimension} {row.code} has an unknown dimension.",
            "Write product or industry.",
        )
    elif codes is not None:
        codes = pd.concat([codes.assign(dimension=dimension) for dimension in DIMENSIONS])
    if preliminary is None or annual is None:
        return {}
    try:
        accounts = check(preliminary, annual, settings or AccountsSettings(), SETTINGS_FILE)
    except InputError as error:
        for fault in error.faults:
            folder.fault(fault.file, fault.place, fault.message, fault.remedy)
        return {}
    if settings is None:
        return {}
    return {
        "settings": [(settings.method, accounts.frequency, settings.model_dump_json())],
        "figures": preliminary if is_matrix(annual) else pd.concat([preliminary, annual]),
        "cells": annual if is_matrix(annual) else [],
        "codes": [] if codes is None else codes,
    }
