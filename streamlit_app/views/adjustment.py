"""How each subgroup is seasonally adjusted, why, and how well."""

import calendar
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st
from common import baskets, charts, marts, page, words
from common.charts import Line

METHODS = {"direct": "Direct, as one series", "indirect": "Indirect, item by item", "none": "Not adjusted"}
CLASSES = {"seasonal": "Seasonal", "uncertain": "Uncertain", "none": "Not seasonal"}
DOWNLOADS = [
    "inflation_methods",
    "inflation_item_tests",
    "inflation_residual_seasonality",
    "inflation_spectrum",
]


def summary(methods: pd.DataFrame, residual: pd.DataFrame) -> None:
    counts = methods["method"].value_counts()
    adjusted = methods[methods["method"] != "none"]
    first = (
        f"Seasonal adjustment covers {len(adjusted)} of {words.count(len(methods), 'subgroup')}, with "
        f"{words.percent(adjusted['weight_pct'].sum(), 0)} of the weight: {counts.get('direct', 0)} as one "
        f"series and {counts.get('indirect', 0)} item by item."
    )
    tested = residual.dropna(subset="has_residual_seasonality")
    headline = tested[tested["is_headline"]]
    second = ""
    if len(headline):
        left = int(tested.loc[~tested["is_headline"], "has_residual_seasonality"].sum())
        verdict = "still finds" if headline["has_residual_seasonality"].iloc[0] else "finds no"
        elsewhere = (
            f"Some is left in {words.count(left, 'subgroup')}" if left else "None is left in a subgroup"
        )
        second = (
            f"The QS test {verdict} seasonality in the adjusted headline "
            f"(p = {headline['qs_p_after'].iloc[0]:.2f}). {elsewhere}."
        )
    page.answer(first, second)


def before_and_after(rates: pd.DataFrame) -> None:
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        page.heading("Before and after adjustment")
    with right, st.container(horizontal=True, horizontal_alignment="right"):
        rates = page.recent(rates, "adjustment_span")
    marks = {
        "Unadjusted": Line("mom_pct", charts.GREY, 1.5),
        "Adjusted": Line("mom_sa_pct", charts.BLUE, 2.4),
    }
    charts.over_time(rates, marks, baskets.MONTHLY_UNIT, level=0)


def profile(rates: pd.DataFrame) -> None:
    page.heading("Seasonal profile", "Bars are the latest twelve months, and dots the earlier years.")
    rows = rates.assign(effect=rates["mom_pct"] - rates["mom_sa_pct"]).dropna(subset="effect")
    if not rows["effect"].any():
        page.advice("Nothing is removed here, so there is no seasonal profile.")
        return
    rows = rows.assign(month=rows["period"].dt.strftime("%b"), when=words.periods(rows["period"]))
    rows = rows[["month", "when", "effect"]]
    encoding: dict[str, Any] = {
        "x": alt.X("month:O", scale=alt.Scale(domain=calendar.month_abbr[1:])).axis(title=None, labelAngle=0),
        "y": alt.Y("effect:Q", axis=charts.value_axis("Unadjusted less adjusted rate, points")),
        "tooltip": [
            alt.Tooltip("when:N", title="Month"),
            alt.Tooltip("effect:Q", title="Points", format=".2f"),
        ],
    }
    latest = alt.Chart(rows[-12:]).mark_bar(color=charts.BLUE).encode(**encoding)
    earlier = alt.Chart(rows[:-12]).mark_circle(color=charts.ORANGE, size=18, opacity=0.7).encode(**encoding)
    charts.show(latest + earlier)


def spectrum(dataset: str, code: str) -> None:
    page.heading("Spectrum", "Seasonality shows as peaks at whole cycles a year. Dots mark significant ones.")
    found = marts.rows("inflation_spectrum", dataset=dataset, code=code)
    if found.empty:
        page.advice("A spectrum needs 60 months of a rate that varies.")
        return
    rows = pd.concat(
        found[["cycles_per_year"]].assign(rate=name, db=found[f"{side}_db"], is_peak=found[f"is_peak_{side}"])
        for side, name in {"before": "Unadjusted", "after": "Adjusted"}.items()
    )
    base = alt.Chart(rows).encode(
        x=alt.X(
            "cycles_per_year:Q",
            axis=alt.Axis(title="Cycles a year", values=[*range(7)], format="d", grid=True),
        ),
        y=alt.Y("db:Q", scale=alt.Scale(zero=False), axis=charts.value_axis("Decibels")),
        color=charts.colours("rate", {"Unadjusted": charts.GREY, "Adjusted": charts.BLUE}),
    )
    charts.show(base.mark_line() + base.mark_circle(size=80, opacity=1).transform_filter(alt.datum.is_peak))


def item_tests(dataset: str, subgroup: str | None) -> None:
    items = marts.rows("inflation_item_tests", dataset=dataset)
    items = items if subgroup is None else items[items["subgroup_code"] == subgroup]
    counts = items["seasonality"].value_counts()
    page.heading(
        "Item tests",
        ", ".join(f"{counts.get(kind, 0)} {name.lower()}" for kind, name in CLASSES.items())
        + ". An item is seasonal if all three tests say so; unless combined_test is strict, “probably not "
        "present” still passes. M7 under 1 means a steady pattern.",
    )
    combined = items["combined"].astype("str").str.replace("_", " ").str.capitalize()
    page.table(
        items.assign(seasonality=items["seasonality"].map(CLASSES), combined=combined),
        {
            "name": "Item",
            "seasonality": "Class",
            "is_adjusted": "Own factors",
            "stable_p": ("F test, p", 3),
            "kruskal_wallis_p": ("Kruskal-Wallis, p", 3),
            "combined": "Combined test",
            "m7": ("M7", 2),
            "reason": "Why",
        },
    )


def all_subgroups(methods: pd.DataFrame, residual: pd.DataFrame) -> None:
    page.heading(
        "Every subgroup",
        "A score is how far one more year of data moves that scheme's results, in points. Lower is steadier.",
    )
    left = residual[~residual["is_headline"]].set_index("code")["has_residual_seasonality"].astype("boolean")
    page.table(
        methods.assign(
            method=methods["method"].map(METHODS), left=left.reindex(methods["subgroup_code"]).array
        ),
        {
            "name": "Subgroup",
            "weight_pct": ("Weight, %", 1),
            "method": "Method",
            "direct_score": ("Direct score", 2),
            "indirect_score": ("Indirect score", 2),
            "is_stable": "Stable",
            "left": "Seasonality left",
            "reason": "Why",
        },
        most_rows=14,
    )


def main() -> None:
    basket = baskets.open_basket("Seasonal adjustment of prices", DOWNLOADS)
    dataset = basket.dataset
    components = marts.rows("inflation_components", dataset=dataset)
    if components["mom_sa_pct"].isna().all():
        page.warnings(dataset, "inflation")
        page.stop("This basket is too short to adjust. Add earlier prices and run `macromart build`.")
    weights = components[components["period"] == basket.last_period].set_index("subgroup_code")["weight_pct"]
    methods = marts.rows("inflation_methods", dataset=dataset)
    methods["weight_pct"] = methods["subgroup_code"].map(weights)
    methods = methods.sort_values("weight_pct", ascending=False)
    residual = marts.rows("inflation_residual_seasonality", dataset=dataset)
    summary(methods, residual)

    options = {"": "The whole basket"} | words.names(methods, "subgroup_code")
    subgroup = page.choose("Subgroup", options, f"subgroup_{dataset}", width=520) or None
    if subgroup is None:
        rates = baskets.measures_by_period(marts.rows("inflation", dataset=dataset), "mom_pct")
        rates = rates.rename(columns={"measure headline": "mom_pct", "measure headline_sa": "mom_sa_pct"})
    else:
        rates = components[components["subgroup_code"] == subgroup]
        chosen = methods.set_index("subgroup_code").loc[subgroup]
        page.advice(f"{METHODS[chosen['method']]}. {chosen['reason']}")
    before_and_after(rates)
    left, right = st.columns(2, gap="large")
    with left:
        profile(rates)
    with right:
        spectrum(dataset, subgroup or basket.root_code)
    if subgroup is None:
        all_subgroups(methods, residual)
    item_tests(dataset, subgroup)
    page.warnings(dataset, "inflation")


main()
