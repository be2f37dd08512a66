"""Awkward accounts for the shared build, where every dbt test must hold on them."""

import pandas as pd
from accounts.economies import awkward_economy, economy, margins, margins_of, quarters, write_dataset

METHODS = ["least_squares", "smooth", "denton", "cholette", "chow_lin"]


def write(workspace):
    for seed in range(10):
        write_dataset(workspace, f"accounts_random_{seed}", *awkward_economy(seed), method=METHODS[seed % 5])
    write_dataset(workspace, "accounts_monthly", *economy(frequency=12), method="smooth")
    write_dataset(workspace, "accounts_short", *economy(years=2), method="chow_lin")

    preliminary, matrix = economy()
    rounded = margins_of(matrix).round()
    folder = write_dataset(workspace, "accounts_rounded", preliminary, rounded, margin_tolerance_pct=0.5)
    (folder / "codes.csv").write_text(
        'dimension,code,name\nproduct,P0,"Farmer\'s ""best"""\nindustry,P0,No\n'
    )

    falling = quarters(product={"01": [1] * 12}), margins(product={"01": [0.2, 0.08, 0.001]})
    write_dataset(workspace, "accounts_falling", *falling, method="denton")

    conflict = quarters(
        product={"A": [40, 20, 20, 20], "B": [10, 30, 30, 30]}, industry={"A": [25] * 4, "B": [25] * 4}
    )
    diagonal = pd.DataFrame({"product": ["A", "B"], "industry": ["A", "B"], "period": 2020, "value": 100})
    write_dataset(workspace, "accounts_conflict", conflict, diagonal)

    given = {
        "quarter_totals": {"2020-Q1": 40, "2020-Q2": 50, "2020-Q3": 60, "2020-Q4": 50},
        "seasonal_shares": {"product": {"01": [0.1, 0.2, 0.4, 0.3]}},
    }
    tables = quarters(product={"02": [30, 30, 20, 20]}), margins(product={"01": [100], "02": [100]})
    write_dataset(workspace, "accounts_given", *tables, **given)
