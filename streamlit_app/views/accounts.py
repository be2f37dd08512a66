"""What reconciliation did to the preliminary figures."""

import pandas as pd
import streamlit as st
from common import charts, marts, page, words
from common.charts import Line

METHODS = {
    "least_squares": "Least squares",
    "smooth": "Smooth",
    "denton": "Denton",
    "cholette": "Cholette",
    "chow_lin": "Chow-Lin",
}
PLURALS = {"product": "products", "industry": "industries"}
DOWNLOADS = [
    "accounts_reconciled",
    "accounts_annual",
    "accounts_comparison",
    "accounts_candidates",
    "accounts_matrix",
]
UNIT = "In the units of the annual table"
MOST_BARS = 12


def summary(rows: pd.DataFrame, comparison: pd.DataFrame, frequency: int) -> None:
    counts = rows.drop_duplicates(["dimension", "code"])["dimension"].value_counts()
    subjects = [words.count(counts[name], name, plural) for name, plural in PLURALS.items() if name in counts]
    first = (
        f"The {words.period_noun(frequency)}s of {words.listing(subjects)} are reconciled with the annual "
        f"accounts (method: {METHODS[rows['method'].iloc[0]]})."
    )
    second = third = ""
    for row in comparison[comparison["is_selected"]].dropna(subset="mean_revision_pct").itertuples():
        second = (
            f"That moves the preliminary figures by {words.percent(row.mean_revision_pct)} on average, "
            f"and their growth rates by {words.number(row.growth_change_pp, 2)} points."
        )
    if rows["is_extrapolated"].any():
        years = sorted(set(rows.loc[rows["is_extrapolated"], "period"].dt.year))
        third = f"Figures for {words.listing([str(year) for year in years])} have no annual benchmark yet."
    page.answer(first, second, third)


def preliminary_and_reconciled(dataset: str, rows: pd.DataFrame, frequency: int) -> None:
    options = {
        f"all {plural}": f"All {plural}" for name, plural in PLURALS.items() if name in set(rows["dimension"])
    }
    options |= dict(zip(rows["key"], rows["label"], strict=True))
    key = page.choose("Product or industry", options, f"code_{dataset}", width=520)
    if key.startswith("all "):
        totals = marts.rows("accounts_totals", dataset=dataset)
        plural = key.removeprefix("all ")
        own = totals.assign(
            preliminary=totals[f"preliminary_{plural}"], reconciled=totals[f"reconciled_{plural}"]
        )
    else:
        own = rows[rows["key"] == key]
    is_ahead = own["is_extrapolated"].astype(bool)
    # The dashed line starts at the last benchmarked point, so that the two join.
    joins = is_ahead | is_ahead.shift(-1, fill_value=False) | is_ahead.shift(1, fill_value=False)
    own = own.assign(
        benchmarked=own["reconciled"].mask(is_ahead), extrapolated=own["reconciled"].where(joins)
    )
    marks = {
        "Preliminary": Line("preliminary", charts.GREY, 1.6),
        "Reconciled": Line("benchmarked", charts.BLUE, 2.4),
        "Extrapolated": Line("extrapolated", charts.ORANGE, 2.4, dashed=True),
    }
    page.heading("Preliminary and reconciled")
    charts.over_time(own, marks, UNIT, frequency, height=360)
    if not key.startswith("all "):
        by_method(dataset, own.iloc[0], frequency)


def by_method(dataset: str, code: pd.Series, frequency: int) -> None:
    page.heading(
        "Its revision under each method", "A step between two years alters the growth into the new year."
    )
    rows = marts.rows("accounts_candidates", dataset=dataset, dimension=code["dimension"], code=code["code"])
    table = rows.pivot(index="period", columns="method", values="revision_pct").reset_index()
    marks = {
        name: Line(method, colour, 2.8 if method == code["method"] else 1.3)
        for (method, name), colour in zip(METHODS.items(), charts.PALETTE, strict=True)
        if method in table
    }
    charts.over_time(table, marks, "% of the preliminary figure", frequency, level=0)


def largest_revisions(rows: pd.DataFrame, frequency: int) -> None:
    page.heading(
        "The largest revisions", "Reconciled less preliminary, for each code in the period it moved most."
    )
    column = page.switch("Size", {"revision": "In value", "revision_pct": "In percent"}, "revision_size")
    ranked = rows.dropna(subset=column).sort_values(column, key=abs, ascending=False)
    largest = ranked.drop_duplicates("key").head(MOST_BARS)
    names = words.periods(largest["period"], frequency) + " · " + largest["label"]
    if column == "revision":
        charts.bars(names, largest[column], UNIT, words.decimals_for(largest[column].abs().max()))
    else:
        charts.bars(names, largest[column], "% of the preliminary figure", 1)


def methods_compared(comparison: pd.DataFrame) -> None:
    page.heading(
        "Methods compared",
        "How far each one bends the preliminary growth rates, and what it leaves unbalanced.",
    )
    ranked = comparison.assign(name=comparison["method"].map(METHODS)).sort_values("growth_change_pp")
    kinds = ranked["is_selected"].map({True: "Selected", False: "Compared"})
    unit = "Mean absolute change in growth, percentage points"
    charts.bars(
        ranked["name"],
        ranked["growth_change_pp"],
        unit,
        2,
        kinds,
        {"Selected": charts.BLUE, "Compared": charts.GREY},
    )
    page.table(
        ranked,
        {
            "name": "Method",
            "mean_revision_pct": ("Revision, %", 2),
            "year_turn_step_pp": ("At year's turn, pp", 2),
            "within_year_change_pp": ("Within year, pp", 2),
            "largest_imbalance_pct": ("Imbalance, %", 3),
        },
    )


def main() -> None:
    dataset = page.open_dataset("Accounts", "accounts", DOWNLOADS)
    rows = marts.rows("accounts_reconciled", dataset=dataset)
    if rows.empty:
        page.warnings(dataset, "accounts")
        page.stop("Nothing could be reconciled in this dataset. The Problems page says why.")
    rows = rows.assign(
        key=rows["dimension"] + " " + rows["code"],
        label=rows["dimension"].str.capitalize() + ": " + rows["name"],
    )
    rows["label"] = rows["key"].map(words.names(rows, "key", "label"))
    frequency = int(rows["frequency"].iloc[0])
    comparison = marts.rows("accounts_comparison", dataset=dataset)
    summary(rows, comparison, frequency)
    preliminary_and_reconciled(dataset, rows, frequency)
    left, right = st.columns(2, gap="large")
    with left:
        largest_revisions(rows, frequency)
    with right:
        methods_compared(comparison)
    page.warnings(dataset, "accounts")


main()
