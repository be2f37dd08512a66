"""Awkward input gives a right result, or a message that names the code and the period."""

import numpy as np
import pandas as pd
import pytest
from accounts.economies import economy, margins, margins_of, quarters, wide, without, write_dataset
from numpy.testing import assert_allclose

from macromart import InputError, reconcile
from macromart.workspace import load_workspace

PRELIMINARY, ANNUAL = economy()
MARGINS = margins_of(ANNUAL)


def changed(table, where, **values):
    table = table.copy()
    for column, value in values.items():
        table.loc[table.eval(where), column] = value
    return table


def notes(result, subject):
    return " ".join(result.problems.loc[result.problems["subject"] == subject, "message"])


@pytest.mark.parametrize(
    ("preliminary", "annual", "settings", "expected"),
    [
        (without(PRELIMINARY, "P1", "2021-Q2"), ANNUAL, {}, "preliminary.csv, product P1: .* for 2021-Q2"),
        (without(PRELIMINARY, "I0", "2023-Q1"), ANNUAL, {}, "industry I0: There is no value for 2023-Q1"),
        (
            PRELIMINARY.query("period < '2022-Q3'"),
            ANNUAL,
            {},
            "product P0: .*2022-Q3, 2022-Q4.* stops inside",
        ),
        (PRELIMINARY, ANNUAL.query("product != 'P2'"), {}, "annual.csv, product P2: .* 2020, 2021, 2022"),
        (
            PRELIMINARY,
            ANNUAL.query("industry != 'I1' or period != '2021'"),
            {},
            r"industry I1: .* for 2021\.",
        ),
        (
            PRELIMINARY,
            changed(MARGINS, "index == 1", value=1),
            {},
            "annual.csv, 2021: Products add to .* gap",
        ),
        (
            changed(PRELIMINARY, "code == 'P0'", dimension="good"),
            ANNUAL,
            {},
            "row 2: good P0, 2020-Q1, .*unknown",
        ),
        (PRELIMINARY, PRELIMINARY, {}, "annual.csv, row 2: product P0, 2020-Q1, is not a year"),
        (MARGINS, MARGINS, {}, "preliminary.csv, row 2: product P0, 2020, is a whole year"),
        (
            pd.concat([PRELIMINARY, quarters(12, product={"M": [1, 1]})]),
            ANNUAL,
            {},
            "M, 2020-01, is not quarterly",
        ),
        (PRELIMINARY.query("period > '2023'"), ANNUAL, {}, "no year in common"),
        (PRELIMINARY, ANNUAL, {"product_reliability": 2}, "settings.yml.*product_reliability"),
        (PRELIMINARY, ANNUAL, {"quarter_totals": {"2020-Q1": 5}}, "no total for 2020-Q2, 2020-Q3, 2020-Q4"),
        (PRELIMINARY, ANNUAL, {"quarter_totals": {"2020-01": 5}}, "2020-01 is not quarterly"),
        (PRELIMINARY, ANNUAL, {"quarter_totals": {f"2020-Q{n}": 5 for n in "1234"}}, "of 2020 add to 20,"),
        (
            PRELIMINARY,
            ANNUAL,
            {"seasonal_shares": {"product": {"P0": [1, 1]}}},
            "P0 has 2 shares that add to 2",
        ),
        (
            PRELIMINARY,
            ANNUAL,
            {"seasonal_shares": {"product": {"X": [25] * 4}}},
            "product X is not in the annual",
        ),
    ],
)
def test_bad_input_is_refused_with_its_place(tmp_path, preliminary, annual, settings, expected):
    write_dataset(tmp_path, "bad", preliminary, annual, **settings)
    with pytest.raises(InputError, match=expected):
        load_workspace(tmp_path)


def test_faults_are_listed_together(tmp_path):
    write_dataset(tmp_path, "bad", without(PRELIMINARY, "P1", "2021-Q2"), ANNUAL.query("product != 'P2'"))
    with pytest.raises(InputError) as caught:
        load_workspace(tmp_path)
    assert [fault.place for fault in caught.value.faults] == ["product P1", "product P2"]


def test_frames_are_checked_like_files():
    with pytest.raises(InputError, match="product P0 2020-Q1 is given twice"):
        reconcile(pd.concat([PRELIMINARY, PRELIMINARY[:1]]), ANNUAL)
    with pytest.raises(InputError, match="no column value"):
        reconcile(PRELIMINARY, ANNUAL.drop(columns="value"))


@pytest.mark.parametrize("method", ["least_squares", "smooth", "denton", "cholette", "chow_lin"])
def test_collapsing_output_has_no_negative_quarter(method):
    preliminary = quarters(
        product={"A": [0.05] * 13, "B": [1] * 13}, industry={"X": [1.1, 1, 1, 1.1] * 3 + [1]}
    )
    annual = margins(product={"A": [0.2, 0.08, 0.001], "B": [4, 4, 4]}, industry={"X": [4.2, 4.08, 4.001]})
    result = reconcile(preliminary, annual, method=method, compare=())
    values = wide(result.reconciled, "product").loc["A"].to_numpy()
    assert values.min() >= 0
    assert_allclose(values[:12].reshape(3, 4).sum(axis=1), [0.2, 0.08, 0.001], rtol=1e-12)
    assert ("Held at zero in 2022-Q" in notes(result, "product A")) == (method != "least_squares")


def test_a_code_without_output_is_zero_and_changes_nothing_else():
    result = reconcile(pd.concat([PRELIMINARY, quarters(product={"Z": [0] * 14})]), ANNUAL)
    is_idle = result.candidates["code"] == "Z"
    assert is_idle.sum() == 5 * 14 and not result.candidates.loc[is_idle, "reconciled"].any()
    expected = reconcile(PRELIMINARY, ANNUAL).candidates["reconciled"]
    assert_allclose(result.candidates.loc[~is_idle, "reconciled"], expected, rtol=1e-12)
    assert result.problems.empty


def test_a_zero_annual_figure_overrides_the_quarters():
    result = reconcile(PRELIMINARY, changed(ANNUAL, "product == 'P1' and period == '2021'", value=0))
    values = result.candidates.query("code == 'P1' and period.dt.year == 2021")["reconciled"]
    assert len(values) == 20 and not values.any()
    assert "annual figure of 2021 is zero" in notes(result, "product P1")


def test_zero_quarters_under_an_annual_figure_get_an_even_pattern():
    result = reconcile(quarters(product={"A": [0] * 4}), margins(product={"A": [8]}))
    assert_allclose(result.candidates["reconciled"], 2)
    assert "quarters of 2020 are all zero" in notes(result, "product A")


def test_quarters_at_annual_rates_give_the_same_result_and_a_warning():
    result = reconcile(PRELIMINARY.assign(value=4 * PRELIMINARY["value"]), ANNUAL)
    assert_allclose(result.candidates["reconciled"], reconcile(PRELIMINARY, ANNUAL).candidates["reconciled"])
    assert "In 2020, 2021, 2022" in notes(result, "product P0") and "annual rates" in notes(
        result, "product P0"
    )


def test_margins_that_differ_by_rounding_meet_halfway():
    preliminary = quarters(product={"A": [250] * 4}, industry={"X": [250] * 4})
    result = reconcile(preliminary, margins(product={"A": [10_000]}, industry={"X": [10_002]}))
    assert_allclose(result.reconciled["reconciled"], 10_001 / 4)
    assert "In 2020 products add to 10000 and industries to 10002" in notes(result, "annual")


def test_a_late_code_leaves_the_last_quarter_unbalanced_and_is_named():
    table = (result := reconcile(without(PRELIMINARY, "I2", "2023-Q2"), ANNUAL)).reconciled
    assert table["is_balanced"].equals(table["period"] < "2023-04-01")
    assert "No estimate for 2023-Q2" in notes(result, "industry I2")


def test_a_code_that_starts_after_the_last_benchmark_is_not_passed_off_as_reconciled():
    preliminary = quarters(product={"A": [1] * 5, "New": [np.nan] * 4 + [3]})
    result = reconcile(preliminary, margins(product={"A": [4], "New": [0]}))
    assert set(result.reconciled["code"]) == {"A"}
    assert "No result for 2021" in notes(result, "product New")


def test_quarters_that_cancel_are_shifted_rather_than_blown_up():
    result = reconcile(quarters(product={"Stocks": [5, -5, 5, -5]}), margins(product={"Stocks": [4]}))
    assert_allclose(result.reconciled["reconciled"], [6, -4, 6, -4])
    assert "2020 have both signs" in notes(result, "product Stocks")
