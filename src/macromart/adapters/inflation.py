"""A basket, from the SQL models to the tables of its adjustment, core measures and replay."""

import json
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from macromart.adapters import Adapter
from macromart.adapters.x13_runner import build_runner
from macromart.inflation import Basket, form_core_measures, replay_past_years
from macromart.inflation.adjustment import BasketAdjuster
from macromart.inflation.basket import frequency_of, gather, spread
from macromart.inflation.bridging import bridge_gaps
from macromart.inflation.choices import KeptSchemes
from macromart.inflation.core import Cuts, weighted_mean
from macromart.inflation.core_results import SHARE_COLUMNS
from macromart.inflation.factors import TEST_STATISTICS
from macromart.inflation.forecast import forecast_basket
from macromart.inflation.named_measures import ItemRates, form_named_measures
from macromart.inflation.named_replay import replay_named_measures
from macromart.inflation.replay import Vintage, december_vintages
from macromart.inflation.residual import residual_seasonality
from macromart.inflation.schemes import GAP_COLUMNS
from macromart.inflation.settings import CENSUS_ENGINES, BasketSettings
from macromart.periods import MONTHLY
from macromart.tables import Columns, Rows

_BRIDGING_TABLES: dict[str, Columns] = {
    "prices": {"item_code": "text", "period": "date", "value": "double", "source": "text"},
}
_FORECAST: Columns = {
    "measure": "text",
    "period": "date",
    **dict.fromkeys(("mom_pct", "yoy_pct", "yoy_low_pct", "yoy_high_pct"), "double"),
    **dict.fromkeys(("base_effect_pp", "known_change_pp", "change_pct"), "double"),
    "origin": "date",
    "horizon": "integer",
}
_ADJUSTMENT_TABLES: dict[str, Columns] = {
    "forecast": _FORECAST,
    "item_tests": {
        "item_code": "text",
        "seasonality": "text",
        "is_adjusted": "boolean",
        "reason": "text",
        "months": "integer",
        **dict.fromkeys(TEST_STATISTICS, "double"),
        "combined": "text",
        "source": "text",
    },
    "methods": {
        "subgroup_code": "text",
        "method": "text",
        "reason": "text",
        "is_stable": "boolean",
        "is_exhaustive": "boolean",
        **dict.fromkeys(("direct_score", "indirect_score", *GAP_COLUMNS), "double"),
        "source": "text",
    },
    "subgroup_factors": {"subgroup_code": "text", "period": "date", "seasonal_factor": "double"},
    "item_factors": {"item_code": "text", "period": "date", "seasonal_factor": "double"},
    "models": {
        **dict.fromkeys(("code", "kind"), "text"),
        "is_used": "boolean",
        "model": "text",
        **dict.fromkeys(("ma", "seasonal_ma", "residual_sd_pct"), "double"),
        "holidays": "text",
        "outlier_count": "integer",
    },
    "effects": {
        **dict.fromkeys(("code", "kind", "effect"), "text"),
        "period": "date",
        **dict.fromkeys(("size_pct", "t_statistic"), "double"),
    },
    "margins": {"period": "date", "margin_pp": "double"},
}
_CORE_TABLES: dict[str, Columns] = {
    "kept_shares": {
        "subgroup_code": "text",
        "period": "date",
        **dict.fromkeys(SHARE_COLUMNS, "double"),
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
}
_RESIDUAL_TABLES: dict[str, Columns] = {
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
_REPLAY_TABLES: dict[str, Columns] = {
    "first_estimates": {
        "measure": "text",
        "period": "date",
        **dict.fromkeys(("mom_pct", "three_month_annualized_pct", "yoy_pct"), "double"),
    },
    "forecast": _FORECAST,
    "past_forecasts": {
        "measure": "text",
        "origin": "date",
        "horizon": "integer",
        "period": "date",
        **dict.fromkeys(("change_pct", "actual_change_pct"), "double"),
        **dict.fromkeys(("last_year_change_pct", "seasonal_naive_change_pct"), "double"),
        **dict.fromkeys(("yoy_pct", "yoy_low_pct", "yoy_high_pct", "actual_yoy_pct"), "double"),
    },
}
_NAMED_TABLES: dict[str, Columns] = {
    "rates": {"measure": "text", "period": "date", "mom_pct": "double", "yoy_pct": "double"},
}


def bridge_prices(row: pd.Series, gaps: pd.DataFrame) -> dict[str, Rows]:
    """A row of `gaps` without a value asks for one."""
    settings = BasketSettings.model_validate_json(row["settings"])
    unit = "M" if row["periods_per_year"] == MONTHLY else "Q"
    periods = pd.period_range(gaps["period"].min(), gaps["basket_end"].max(), freq=unit)
    rows = gaps.assign(period=gaps["period"].dt.to_period(unit), is_wanted=gaps["value"].isna())
    levels, is_wanted = (
        rows.pivot(index="period", columns="item_code", values=column).reindex(periods)
        for column in ("value", "is_wanted")
    )
    return vars(bridge_gaps(levels, is_wanted.eq(True), settings.country, settings.holiday_test))


def adjust_baskets(
    row: pd.Series,
    item_months: pd.DataFrame,
    items: pd.DataFrame,
    exclusion_items: pd.DataFrame,
    kept_choices: pd.DataFrame,
    group_items: pd.DataFrame,
) -> dict[str, Rows]:
    """Item factors are given for the items that have any, and wherever an exclusion needs them."""
    settings = BasketSettings.model_validate_json(row["settings"])
    basket = Basket.from_frame(item_months, items, row.get("periods_per_year"))
    engine = partial(_census_factors, settings=settings)
    adjuster = BasketAdjuster(basket, settings, engine, _engine_items(settings, items))
    adjustment = adjuster.adjust(kept=_kept_schemes(kept_choices))
    tables: dict[str, Rows] = {
        "item_tests": adjustment.item_tests,
        "methods": adjustment.methods,
        "problems": adjustment.problems,
    }
    if adjustment.is_available:
        own = pd.Index(basket.items).isin(exclusion_items.query("is_in_cut_subgroup")["item_code"])
        own |= (adjustment.item_factors != 1).any(axis=1)
        item_factors = np.where(np.isnan(basket.mom), np.nan, adjustment.item_factors)[own]
        tables["item_factors"] = gather(
            "item_code", basket.items[own], basket.months, seasonal_factor=item_factors
        )
        tables["subgroup_factors"] = gather(
            "subgroup_code", basket.subgroups, basket.months, seasonal_factor=adjustment.subgroup_factors
        )
    if modelled := adjustment.modelled:
        margins = pd.DataFrame({"period": basket.months, "margin_pp": modelled.headline_margin_pp})
        tables |= {"models": modelled.models, "effects": modelled.effects, "margins": margins}
    # Otherwise the replay makes the forecast, together with its record.
    if settings.forecast and not settings.scorecard:
        members = _members(exclusion_items, basket) | _members(group_items, basket)
        latest = [Vintage(basket.year_end, basket, adjustment)]
        forecast = forecast_basket(basket, latest, settings, members, _paths(items, basket.items))
        tables |= {
            "forecast": forecast.forecast,
            "problems": pd.concat([adjustment.problems, forecast.problems]),
        }
    return tables


def _census_factors(levels: Sequence[pd.Series], settings: BasketSettings) -> Sequence[pd.Series | str]:
    # Slow to import, and most baskets do without.
    from macromart.series import model_factors

    assert settings.engine == "x11_arima" or settings.engine == "seats"
    return model_factors(levels, settings.engine, build_runner(), settings.time_limit_s)


def _engine_items(settings: BasketSettings, items: pd.DataFrame) -> set[str]:
    if settings.engine not in CENSUS_ENGINES:
        return set()
    named = settings.engine_items
    paths = zip(items["item_code"], items["path"], strict=True)
    return {code for code, path in paths if named is None or not set(named).isdisjoint(path)}


def _kept_schemes(choices: pd.DataFrame) -> KeptSchemes:
    methods, items, overrides = (
        choices[choices["kind"] == kind].set_index("code")["choice"].to_dict()
        for kind in ("method", "adjusted_item", "item_override")
    )
    return KeptSchemes(methods, set(items), overrides)


def form_cores(row: pd.Series, components: pd.DataFrame, kept_choices: pd.DataFrame) -> dict[str, Rows]:
    settings = BasketSettings.model_validate_json(row["settings"])
    year = _periods_per_year(row, components)
    codes, months, (weights, rates, adjusted) = _spread_components(components, year)
    results = form_core_measures(months, weights, rates, adjusted, settings, _kept_cuts(kept_choices), year)
    kept_shares = gather("subgroup_code", codes, months, weight=weights, **results.kept_shares)
    return vars(results) | {"kept_shares": kept_shares}


def _periods_per_year(row: pd.Series, components: pd.DataFrame) -> int:
    return int(row.get("periods_per_year") or frequency_of(components["period"]))


def _spread_components(
    components: pd.DataFrame, year: int
) -> tuple[np.ndarray, pd.DatetimeIndex, np.ndarray]:
    return spread(components, "subgroup_code", "weight_pct", "mom_pct", "mom_sa_pct", periods_per_year=year)


def _kept_cuts(choices: pd.DataFrame) -> dict[str, Cuts]:
    lower, upper = (
        choices[choices["kind"] == side].set_index("code")["choice"] for side in ("lower_pct", "upper_pct")
    )
    return {measure: (int(lower[measure]), int(upper[measure])) for measure in lower.index}


def check_residual_seasonality(row: pd.Series, components: pd.DataFrame) -> dict[str, Rows]:
    """The headline goes under the code of the tree's root, unless that is itself the only subgroup."""
    year = _periods_per_year(row, components)
    codes, _, (weights, rates, adjusted) = _spread_components(components, year)
    if np.isnan(adjusted).all():
        return {}
    if row["root_code"] not in codes:
        codes = np.append(codes, row["root_code"])
        rates, adjusted = (np.vstack([each, weighted_mean(each, weights)]) for each in (rates, adjusted))
    tests, spectra = residual_seasonality(codes, rates, adjusted, year)
    return {"tests": tests, "spectra": spectra}


def form_named(row: pd.Series, item_rates: pd.DataFrame, items: pd.DataFrame) -> dict[str, Rows]:
    settings, year = BasketSettings.model_validate_json(row["settings"]), int(row["periods_per_year"])
    columns = "weight_pct", "mom_pct", "mom_sa_pct"
    codes, months, (weights, rates, adjusted) = spread(
        item_rates, "item_code", *columns, periods_per_year=year
    )
    unadjusted = ItemRates(months, year, _paths(items, codes), rates, weights)
    return form_named_measures(unadjusted, adjusted, settings)._asdict()


def _paths(items: pd.DataFrame, codes: np.ndarray) -> list[list[str]]:
    return [list(path) for path in items.set_index("item_code").loc[codes, "path"]]


def replay_baskets(
    row: pd.Series,
    item_months: pd.DataFrame,
    items: pd.DataFrame,
    exclusion_items: pd.DataFrame,
    group_items: pd.DataFrame,
) -> dict[str, Rows]:
    """The scorecard and the forecast stand on the same adjustments of past years."""
    settings = BasketSettings.model_validate_json(row["settings"])
    basket = Basket.from_frame(item_months, items, row.get("periods_per_year"))
    exclusions, paths = _members(exclusion_items, basket), _paths(items, basket.items)
    vintages = december_vintages(basket, settings)
    replay = replay_past_years(basket, settings, exclusions, settings.refresh == "yearly", vintages)
    named = replay_named_measures(vintages, paths, settings)
    tables = replay._asdict() | {
        "first_estimates": pd.concat([replay.first_estimates, named]).infer_objects()
    }
    if settings.forecast:
        forecast = forecast_basket(
            basket, vintages, settings, exclusions | _members(group_items, basket), paths
        )
        tables |= forecast._asdict() | {"problems": pd.concat([replay.problems, forecast.problems])}
    return tables


def _members(rows: pd.DataFrame, basket: Basket) -> dict[str, np.ndarray]:
    codes = pd.Index(basket.items)
    return {str(name): codes.isin(own["item_code"]) for name, own in rows.groupby("measure")}


def _is_native(row: pd.Series) -> bool:
    return json.loads(row["settings"]).get("engine") == "native"


BRIDGING = Adapter(bridge_prices, _BRIDGING_TABLES)
ADJUSTMENT = Adapter(adjust_baskets, _ADJUSTMENT_TABLES, _is_native)
CORE = Adapter(form_cores, _CORE_TABLES)
RESIDUAL = Adapter(check_residual_seasonality, _RESIDUAL_TABLES)
REPLAY = Adapter(replay_baskets, _REPLAY_TABLES, _is_native)
NAMED_MEASURES = Adapter(form_named, _NAMED_TABLES)
