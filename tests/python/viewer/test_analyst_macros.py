"""The DuckDB macros in the warehouse, against the marts that Python computed."""

import json
import os
import subprocess

import duckdb
import numpy as np
import pandas as pd
import pytest
from support import query

RATES = ["mom_pct", "annualized_pct", "three_month_annualized_pct", "yoy_pct", "index_level"]
CALLS = [
    "trimmed_mean('kazakhstan', 7.5, 20",
    "trimmed_subgroups('kazakhstan', 7.5, 20",
    "weighted_percentile('kazakhstan', 25, adjusted := false",
    "inflation_excluding('kazakhstan', ['CP01']",
]


@pytest.fixture
def ask(request):
    workspace = request.getfixturevalue(getattr(request, "param", "examples"))
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        yield lambda sql, *parameters: connection.execute(sql, parameters).df()


def assert_equals_measure(ask, result, dataset, measure):
    mart = ask("from marts.inflation where dataset = ? and measure = ? order by period", dataset, measure)
    assert list(result["period"]) == list(mart["period"]), (dataset, measure)
    np.testing.assert_allclose(
        result[RATES], mart[RATES], rtol=1e-9, atol=1e-9, err_msg=f"{dataset} {measure}"
    )


@pytest.mark.parametrize("ask", ["examples", "real", "cases"], indirect=True)
@pytest.mark.parametrize(("adjusted", "ending"), [(True, "_sa"), (False, "")])
def test_trimmed_means_medians_and_kept_shares_equal_the_marts(ask, adjusted, ending):
    baskets = ask("from marts.inflation_baskets")
    assert len(baskets)
    for basket in baskets.itertuples():
        arguments = (basket.dataset, *json.loads(basket.settings)["trim_pct"], adjusted)
        trimmed = ask("from marts.trimmed_mean(?, ?, ?, adjusted := ?)", *arguments)
        assert_equals_measure(ask, trimmed, basket.dataset, "trimmed" + ending)
        median = ask("from marts.weighted_percentile(?, 50, adjusted := ?)", basket.dataset, adjusted)
        assert_equals_measure(ask, median, basket.dataset, "median" + ending)
        shares = ask(
            """
            select own.kept_share as own, mart.kept_share as mart
            from marts.trimmed_subgroups(?, ?, ?, adjusted := ?) as own
            left join marts.inflation_core_members as mart using (dataset, subgroup_code, period)
            where mart.measure = ?
            """,
            *arguments,
            "trimmed" + ending,
        )
        assert len(shares) >= len(trimmed)
        np.testing.assert_allclose(shares["own"], shares["mart"], atol=1e-8, err_msg=basket.dataset)


def test_the_optimal_cuts_give_the_optimal_trimmed_mean_and_no_cuts_the_headline(ask):
    for row in ask("from marts.inflation_trim_grid where is_optimal").itertuples():
        optimal = ask("from marts.trimmed_mean(?, ?, ?)", row.dataset, row.lower_pct, row.upper_pct)
        assert_equals_measure(ask, optimal, row.dataset, "optimal_trimmed_sa")
    assert_equals_measure(
        ask, ask("from marts.trimmed_mean('kazakhstan', 0, 0)"), "kazakhstan", "headline_sa"
    )


@pytest.mark.parametrize(("adjusted", "ending"), [(True, "_sa"), (False, "")])
def test_excluding_subgroups_by_code_or_name_equals_the_marts_exclusion(ask, adjusted, ending):
    housing = ask(
        "from marts.inflation_methods where dataset = 'kazakhstan' and subgroup_code = 'CP04'"
    ).name[0]
    for subgroups, measure in [(["CP01", housing], "ex_food_housing"), ([], "headline")]:
        result = ask("from marts.inflation_excluding('kazakhstan', ?, adjusted := ?)", subgroups, adjusted)
        assert_equals_measure(ask, result, "kazakhstan", measure + ending)


@pytest.mark.parametrize("percentile", [0, 12.34567, 87.65432, 100])
def test_any_percentile_equals_numpys(ask, percentile):
    components = ask("from marts.inflation_components where dataset = 'kazakhstan_simulated'")
    expected = [
        np.percentile(month["mom_sa_pct"], percentile, weights=month["weight_pct"], method="inverted_cdf")
        for _, month in components.groupby("period")
    ]
    result = ask("from marts.weighted_percentile('kazakhstan_simulated', ?)", percentile)
    np.testing.assert_allclose(result["mom_pct"], expected, atol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("trimmed_mean('kazakstan', 10, 10)", r"no basket kazakstan\. Choose from \[kazakhstan, "),
        ("trimmed_mean('kazakhstan', 50, 50)", "together under 100"),
        ("trimmed_subgroups('kazakhstan', -1, 10)", "each at least 0"),
        ("weighted_percentile('kazakhstan', 101)", "between 0 and 100"),
        ("inflation_excluding('kazakhstan', ['CP01', 'CP99'])", "CP99.*are subgroups of kazakhstan"),
    ],
)
@pytest.mark.parametrize("ending", ["", "where period = '2019-01-01'"])
def test_a_wrong_argument_is_an_error_and_not_a_wrong_rate(ask, call, message, ending):
    with pytest.raises(duckdb.Error, match=message):
        ask(f"from marts.{call} {ending}")


@pytest.mark.parametrize("call", CALLS)
def test_the_macros_work_under_another_name(examples, call):
    expected = query(examples, f"from marts.{call})")
    with duckdb.connect() as connection:
        connection.execute(f"attach '{examples / 'warehouse.duckdb'}' as cpi (read_only)")
        by_source = connection.sql(f"from cpi.marts.{call}, source := 'cpi.marts.inflation_components')").df()
        by_use = connection.execute(f"use cpi; from marts.{call})").df()
    pd.testing.assert_frame_equal(by_source, expected)
    pd.testing.assert_frame_equal(by_use, expected)


@pytest.mark.parametrize("call", CALLS)
def test_the_macros_work_in_an_old_client(examples, call):
    python = os.environ.get("MACROMART_OLD_DUCKDB_PYTHON")
    if not python:
        pytest.skip("MACROMART_OLD_DUCKDB_PYTHON does not name a Python that has DuckDB 1.x")
    sql = f"select columns('^(mom_pct|contribution_pp)$') from marts.{call})"
    script = (
        "import sys, duckdb; assert duckdb.__version__ < '2'; "
        "rows = duckdb.connect(sys.argv[1], read_only=True).execute(sys.argv[2]).fetchall(); "
        "print([row[0] for row in rows])"
    )
    printed = subprocess.check_output([python, "-c", script, examples / "warehouse.duckdb", sql])
    np.testing.assert_allclose(json.loads(printed), query(examples, sql).iloc[:, 0], atol=1e-12)
