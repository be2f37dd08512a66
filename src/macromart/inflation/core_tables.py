"""The core measures, the residual seasonality and the replay as the tables that the warehouse stores."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from macromart.inflation.basket import Basket, gather, spread
from macromart.inflation.core import CoreMeasures, Cuts, weighted_mean
from macromart.inflation.replay import replay
from macromart.inflation.residual import residual_seasonality
from macromart.inflation.settings import CORE_MEASURES, BasketSettings
from macromart.tables import PROBLEM_COLUMNS, Columns, Problem, Rows

CORE_TABLES: dict[str, Columns] = {
    "kept_shares": {
        "subgroup_code": "text",
        "period": "date",
        **{name + suffix: "double" for suffix in ("", "_sa") for name in CORE_MEASURES},
    },
    "trim_grid": {
        "lower_pct": "integer",
        "upper_pct": "integer",
        "rmse_pp": "double",
        "is_optimal": "boolean",
        "unadjusted_rmse_pp": "double",
        "is_unadjusted_optimal": "boolean",
    },
    "bands": {"measure": "text", "period": "date", "mom_low_pct": "double", "mom_high_pct": "double"},
    "trend": {"period": "date", "trend_pct": "double"},
    "problems": PROBLEM_COLUMNS,
}
RESIDUAL_TABLES: dict[str, Columns] = {
    "tests": {
        "code": "text",
        "months": "integer",
        **dict.fromkeys(("qs_before", "qs_p_before", "qs_after", "qs_p_after"), "double"),
        **dict.fromkeys(("peaks_before", "peaks_after"), "integer"),
    },
    "spectra": {
        "code": "text",
        **dict.fromkeys(("cycles_per_year", "before_db", "after_db"), "double"),
        **dict.fromkeys(("is_peak_before", "is_peak_after"), "boolean"),
    },
}
REPLAY_TABLES: dict[str, Columns] = {
    "first_estimates": {
        "measure": "text",
        "period": "date",
        **dict.fromkeys(("mom_pct", "three_month_annualized_pct", "yoy_pct"), "double"),
    },
    "problems": PROBLEM_COLUMNS,
}

# Suffix of the measures -> their columns in the trim grid.
_GRID_COLUMNS = {"": ("unadjusted_rmse_pp", "is_unadjusted_optimal"), "_sa": ("rmse_pp", "is_optimal")}


def form_core_measures(
    row: pd.Series, components: pd.DataFrame, kept_choices: pd.DataFrame
) -> dict[str, Rows]:
    settings = BasketSettings.model_validate_json(row["settings"])
    codes, months, (weights, rates, adjusted) = _spread_components(components)
    cuts_pct = range(1, settings.max_trim_pct + 1)
    grid = pd.MultiIndex.from_product([cuts_pct] * 2, names=["lower_pct", "upper_pct"]).to_frame(index=False)
    shares = {name: np.full_like(rates, np.nan) for name in list(CORE_TABLES["kept_shares"])[2:]}
    bands, tables = [], {}
    for suffix, values in (("", rates), ("_sa", adjusted)):
        rmse_column, optimal_column = _GRID_COLUMNS[suffix]
        grid[rmse_column], grid[optimal_column] = np.nan, False
        if np.isnan(values).all():
            continue
        core = CoreMeasures(values, weights, settings)
        kept = _kept_cuts(kept_choices, f"optimal_trimmed{suffix}", settings)
        cuts = kept or core.optimal_cuts()
        shares |= {name + suffix: share for name, share in core.kept_shares(cuts).items()}
        if cuts and (rmse := core.trim_rmse()) is not None:
            grid[rmse_column] = rmse.ravel()
            grid[optimal_column] = (grid["lower_pct"] == cuts[0]) & (grid["upper_pct"] == cuts[1])
        for name, pair in (("trimmed", settings.trim_pct), ("optimal_trimmed", cuts)):
            if pair and settings.bootstrap_draws:
                low, high = core.ranked.bootstrap_band(pair[0], pair[1], settings.bootstrap_draws)
                band = {"measure": name + suffix, "period": months, "mom_low_pct": low, "mom_high_pct": high}
                bands.append(pd.DataFrame(band))
        # The adjusted measures come last, so theirs stand where there are any.
        tables["trend"] = pd.DataFrame({"period": months, "trend_pct": core.trend}).dropna()
        tables["problems"] = list(_trim_problems(f"optimal_trimmed{suffix}", cuts, bool(kept), settings))
    return tables | {
        "kept_shares": gather("subgroup_code", codes, months, weight=weights, **shares),
        "trim_grid": grid.dropna(subset="unadjusted_rmse_pp"),
        "bands": pd.concat(bands) if bands else [],
    }


def _spread_components(components: pd.DataFrame) -> tuple[np.ndarray, pd.DatetimeIndex, np.ndarray]:
    return spread(components, "subgroup_code", "weight_pct", "mom_pct", "mom_sa_pct")


def _kept_cuts(choices: pd.DataFrame, measure: str, settings: BasketSettings) -> Cuts | None:
    kept = choices[choices["code"] == measure].set_index("kind")["choice"]
    if "lower_pct" not in kept:
        return None
    cuts = int(kept["lower_pct"]), int(kept["upper_pct"])
    return cuts if max(cuts) <= settings.max_trim_pct else None


def _trim_problems(
    measure: str, cuts: Cuts | None, is_kept: bool, settings: BasketSettings
) -> Iterator[Problem]:
    if cuts is None:
        message = f"There is no optimal trim: its reference trend needs {settings.trend_months + 1} months."
        yield Problem(measure, "error", message)
        return
    trim = f"The optimal trim, {cuts[0]}% below and {cuts[1]}% above,"
    if is_kept:
        yield Problem(measure, "info", f"{trim} is kept from the latest release until the year turns.")
    elif settings.max_trim_pct in cuts:
        message = f"{trim} lies on the edge of the grid; a deeper cut may fit better. See max_trim_pct."
        yield Problem(measure, "info", message)
    elif 1 in cuts:
        yield Problem(
            measure, "info", f"{trim} lies on the edge of the grid; leaving a side uncut may fit better."
        )


def check_residual_seasonality(row: pd.Series, components: pd.DataFrame) -> dict[str, Rows]:
    """The headline goes under the code of the tree's root, unless that is itself the only subgroup."""
    codes, _, (weights, rates, adjusted) = _spread_components(components)
    if np.isnan(adjusted).all():
        return {}
    if row["root_code"] not in codes:
        codes = np.append(codes, row["root_code"])
        rates, adjusted = (np.vstack([each, weighted_mean(each, weights)]) for each in (rates, adjusted))
    tests, spectra = residual_seasonality(codes, rates, adjusted)
    return {"tests": tests, "spectra": spectra}


def replay_past_years(
    row: pd.Series, item_months: pd.DataFrame, items: pd.DataFrame, exclusion_items: pd.DataFrame
) -> dict[str, Rows]:
    settings = BasketSettings.model_validate_json(row["settings"])
    basket = Basket.from_frame(item_months, items)
    codes = pd.Index(basket.items)
    exclusions = {
        str(name): codes.isin(rows["item_code"]) for name, rows in exclusion_items.groupby("measure")
    }
    estimates = replay(basket, settings, exclusions, yearly_trim=settings.refresh == "yearly")
    problems = []
    if estimates["period"].nunique() <= max(12, settings.trend_months // 2):
        message = (
            "There is no scorecard: the replay starts after five complete years and needs over one more."
        )
        problems.append(Problem("scorecard", "info", message))
    elif settings.engine != "x11" or settings.factors != "frozen":
        message = "The replay uses plain X-11 and frozen factors, unlike the basket's own settings."
        problems.append(Problem("scorecard", "info", message))
    return {"first_estimates": estimates, "problems": problems}
