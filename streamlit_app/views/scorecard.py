"""Which core measure to trust, judged on what each showed at the time."""

import pandas as pd
import streamlit as st
from common import baskets, charts, marts, page, words
from common.charts import Line

KINDS = {"Core": charts.BLUE, "Headline": charts.GREY}


def summary(scores: pd.DataFrame) -> None:
    best = scores.iloc[0]
    by_code = scores.set_index("measure")
    headline = "headline_sa" if "headline_sa" in by_code.index else "headline"
    first = (
        f"Judged on first estimates from {words.period(best['first_period'])} to "
        f"{words.period(best['last_period'])}, the measure closest to the eventual trend is "
        f"“{best['name']}”, with an error of {words.number(best['trend_rmse_pp'], 3)} points a month"
    )
    if best["measure"] != headline:
        first += (
            f" against {words.number(by_code['trend_rmse_pp'].get(headline), 3)} for the "
            f"{'adjusted ' * (headline != 'headline')}headline"
        )
    second = ""
    for row in scores.dropna(subset="forecast_rmse_pp").nsmallest(1, "forecast_rmse_pp").itertuples():
        second = (
            f"The best guide to the next twelve months is “{row.name}”, with an error of "
            f"{words.number(row.forecast_rmse_pp, 2)} points."
        )
    page.answer(first + ".", second)


def ranking(scores: pd.DataFrame, column: str, unit: str, decimals: int) -> None:
    ranked = scores.sort_values(column)
    kinds = ["Headline" if code in ("headline", "headline_sa") else "Core" for code in ranked["measure"]]
    charts.bars(ranked["name"], ranked[column], unit, decimals, kinds, KINDS)


def first_estimates(dataset: str, scores: pd.DataFrame) -> None:
    page.heading(
        "As first estimated", "Each month's rate from the data, schemes and trim known in that month."
    )
    names = dict(zip(scores["measure"], scores["name"], strict=True))
    measure = page.choose("Measure", names, f"replayed_{dataset}", label_visibility="collapsed", width=400)
    marks = {
        "As estimated now": Line("latest_mom_pct", charts.GREY, 1.4),
        "First estimate": Line("mom_pct", charts.BLUE),
        "Eventual trend of the headline": Line("trend_pct", charts.RED, 2.4, dashed=True),
    }
    rows = marts.rows("inflation_real_time", dataset=dataset, measure=measure)
    charts.over_time(rows, marks, baskets.MONTHLY_UNIT, level=0)


def main() -> None:
    basket = baskets.open_basket("Real-time scorecard", ["inflation_scorecard", "inflation_real_time"])
    scores = marts.rows("inflation_scorecard", dataset=basket.dataset).dropna(subset="trend_rmse_pp")
    if scores.empty:
        page.stop(
            "This basket has no scorecard. Either it is too short to replay, or `scorecard: false` in "
            "settings.yml switches the replay off."
        )
    scores = scores.assign(name=scores["measure"].map(words.measure)).sort_values("trend_rank")
    summary(scores)
    left, right = st.columns(2, gap="large")
    with left:
        page.heading("Following the trend", "The monthly rate against the headline's centred average.")
        ranking(scores, "trend_rmse_pp", "RMSE, percentage points a month", 3)
    with right:
        page.heading(
            "Predicting next year", "The twelve-month rate against the next twelve months' headline."
        )
        ranking(scores, "forecast_rmse_pp", "RMSE, percentage points a year", 2)
    first_estimates(basket.dataset, scores)
    page.heading("All scores", "In percentage points. Closer to zero is better.")
    page.table(
        scores,
        {
            "trend_rank": ("Rank", 0),
            "name": "Measure",
            "trend_rmse_pp": ("Error against trend", 3),
            "forecast_rmse_pp": ("Forecast error, 12-month rate", 2),
            "three_month_forecast_rmse_pp": ("Forecast error, 3-month rate", 2),
            "bias_pp": ("Bias", 3),
            "volatility_pp": ("Volatility", 3),
            "mean_revision_pp": ("Mean revision", 3),
        },
        most_rows=16,
    )


main()
