"""X-11 and its diagnostics against the Census program, run live."""

import platform

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import real_data

from benchmarks.census import Case, run_metafile, write_specs
from benchmarks.seasonal_series import random_series, yearly_tariff
from macromart.seasonal import ar_spectrum, qs_test, quality_statistics, seasonality_tests, x11

MODES = ("multiplicative", "additive", "log_additive")
FILTERS = ("3x1", "3x3", "3x5", "3x9", "3x15", "stable")
TABLES = {
    "d10": "seasonal",
    "d11": "adjusted",
    "d12": "trend",
    "d13": "irregular",
    "c17": "weights",
    "d8": "si",
    "e2": "modified_adjusted",
}

# Elsewhere the Census program may be compiled with fused multiply-adds, and so round differently.
ROUNDS_ALIKE = platform.machine() in ("x86_64", "AMD64")
needs_same_rounding = pytest.mark.skipif(not ROUNDS_ALIKE, reason="rounding decides these results")


def run_both(folder, cases, spectrum=""):
    outputs = write_specs(folder, cases, " ".join(TABLES), spectrum)
    run_metafile(folder, "-s")
    results = [x11(case.values, case.period, case.start, case.mode, **case.options) for case in cases]
    return list(zip(cases, results, outputs, strict=True))


def seeded_cases(seed, count, draw):
    rng = np.random.default_rng(seed)
    for number in range(count):
        period = (12, 4)[number % 2]
        most_years = 8 if number % 5 == 0 else 40
        values = draw(rng, rng.integers(3 * period, most_years * period + 1) + 1, period)
        values = 100 * values[1:] / values[:-1] if rng.random() < 0.3 else values[1:]
        yield Case(values, period, int(rng.integers(1, period + 1)), MODES[number % 3])


def assert_same_adjustments(runs):
    for number, (case, result, census) in enumerate(runs):
        for code, name in TABLES.items():
            expected = census.table(code)
            if code == "d8" and case.mode == "log_additive":
                expected = np.exp(expected)
            atol = 0 if ROUNDS_ALIKE else 1e-11
            assert_allclose(getattr(result, name), expected, 1e-9, atol, err_msg=f"case {number}, {code}")
        printed = census.diagnostics()
        if len(case.values) < 5 * case.period:
            # The program reports the filter it would have used, and applies the stable one.
            assert result.seasonal_filter == "stable"
        elif "seasonal_filter" not in case.options:
            assert [result.seasonal_filter] == printed["sfmsr"], number
        assert result.trend_filter == (case.options.get("trend_filter") or int(printed["finaltrendma"][0]))


def assert_printed(value, text, label):
    """Equal to the last decimal that the program prints."""
    assert value == pytest.approx(float(text), abs=0.5001 * 10 ** -len(text.split(".")[1])), label


def assert_same_diagnostics(runs):
    for number, (_, result, census) in enumerate(runs):
        printed, tests, quality = census.diagnostics(), seasonality_tests(result), quality_statistics(result)
        for key, statistic, p_value in [
            ("f2.fsd8", tests.stable_f, tests.stable_p),
            ("f2.kw", tests.kruskal_wallis, tests.kruskal_wallis_p),
            ("f2.msf", tests.moving_f, tests.moving_p),
        ]:
            assert_printed(statistic, printed[key][0], (number, key))
            assert_printed(100 * p_value, printed[key][1], (number, key))
        assert printed["f2.idseasonal"] == ["no" if tests.combined == "not_present" else "yes"], number
        assert tests.m7 == quality.m7
        for key, value in [
            ("f2.ic", result.ic_ratio),
            ("f2.is", result.moving_seasonality_ratio),
            ("f3.q", quality.q),
            ("f3.qm2", quality.q2),
            *((f"f3.m{m:02}", getattr(quality, f"m{m}")) for m in range(1, 12)),
        ]:
            if key in printed:
                assert_printed(value, printed[key][0], (number, key))
            else:
                assert np.isnan(value), (number, key)


@pytest.fixture(scope="module")
def random_runs(tmp_path_factory):
    return run_both(tmp_path_factory.mktemp("census"), list(seeded_cases(1, 600, random_series)))


def test_random_series_are_adjusted_as_by_the_census_program(random_runs):
    assert_same_adjustments(random_runs)
    assert {result.seasonal_filter for _, result, _ in random_runs} == {"3x3", "3x5", "3x9", "stable"}
    assert {result.trend_filter for _, result, _ in random_runs} == {5, 7, 9, 13, 23}


def test_tests_and_quality_statistics_equal_the_census_programs(random_runs):
    assert_same_diagnostics(random_runs)


def test_combined_test_gives_the_verdict_that_the_census_program_prints(tmp_path):
    cases = list(seeded_cases(2, 150, random_series))
    outputs = write_specs(tmp_path, cases, "d10", printed="ftestd8")
    run_metafile(tmp_path)
    verdicts = [seasonality_tests(x11(c.values, c.period, c.start, c.mode)).combined for c in cases]
    assert set(verdicts) == {"present", "probably_not_present", "not_present"}
    for verdict, output in zip(verdicts, outputs, strict=True):
        assert f"IDENTIFIABLE SEASONALITY {verdict.replace('_', ' ').upper()}" in output.report()


@needs_same_rounding
def test_prices_that_move_once_a_year_are_adjusted_as_by_the_census_program(tmp_path):
    assert_same_adjustments(run_both(tmp_path, list(seeded_cases(3, 150, yearly_tariff))))


def test_chosen_filters_and_limits_act_as_in_the_census_program(tmp_path):
    rng = np.random.default_rng(4)
    cases = list(seeded_cases(4, 180, random_series))
    for number, case in enumerate(cases):
        case.options["seasonal_filter"] = FILTERS[number // 30]
        if rng.random() < 0.5:
            lengths = [terms for terms in (5, 7, 9, 11, 13, 15, 23, 101) if terms <= len(case.values)]
            case.options["trend_filter"] = int(rng.choice(lengths))
        if rng.random() < 0.3:
            case.options["sigma_limits"] = [(1.0, 2.0), (1.8, 2.8), (8.0, 9.0)][rng.integers(3)]
    runs = run_both(tmp_path, cases)
    assert_same_adjustments(runs)
    assert_same_diagnostics(runs)


@pytest.mark.parametrize("name", ["auto", "3x9", "3x15"])
def test_every_length_around_a_filters_limits_agrees(tmp_path, name):
    rng = np.random.default_rng(5)
    lengths = {"auto": range(12, 32), "3x9": range(18, 48), "3x15": range(72, 90)}[name]
    options = {} if name == "auto" else {"seasonal_filter": name}
    cases = [
        Case(random_series(rng, n, 4), 4, start, options=options) for n in lengths for start in (1, 2, 4)
    ]
    assert_same_adjustments(run_both(tmp_path, cases))


def test_a_value_that_regains_weight_counts_in_later_years_as_in_the_census_program(tmp_path):
    case = Case(random_series(np.random.default_rng(64), 80, 4), 4, options={"sigma_limits": (0.5, 1.0)})
    assert_same_adjustments(run_both(tmp_path, [case]))


def test_negative_trend_values_are_replaced_as_in_the_census_program(tmp_path):
    rng = np.random.default_rng(6)
    cases = []
    for begin in (3, 50, 110):
        values = random_series(rng, 120, 12)
        values[begin : begin + 6] *= 200
        cases += [Case(values), Case(np.where(np.arange(120) < begin + 5, values, values / 500))]
    runs = run_both(tmp_path, cases)
    assert any("negative value" in census.stem.with_suffix(".err").read_text() for *_, census in runs)
    assert_same_adjustments(runs)


@needs_same_rounding
def test_rounding_decides_the_weights_of_a_long_flat_stretch_but_not_the_factors(tmp_path):
    price = np.where(np.arange(180) < 30, 100.0, 110.0)
    runs = run_both(tmp_path, [Case(price), Case(3 * price)])
    (*_, once), (*_, tripled) = runs
    assert np.abs(once.table("c17") - tripled.table("c17")).max() == 1
    assert_allclose(once.table("d10"), tripled.table("d10"), rtol=1e-13)
    assert_same_adjustments(runs)


def test_every_euro_area_item_agrees_as_levels_and_as_monthly_indices(tmp_path):
    prices = pd.read_csv(real_data() / "baskets" / "euro_area" / "prices.csv")
    levels = prices.pivot(index="period", columns="item_code", values="value")
    levels.index = pd.PeriodIndex(levels.index, freq="M")
    frames = [levels, 100 * levels / levels.shift()]
    items = [frame[code].dropna() for frame in frames for code in frame]
    runs = run_both(tmp_path, [Case(item.to_numpy(), 12, item.index[0].month) for item in items])
    assert_same_adjustments(runs)
    assert_same_diagnostics(runs)

    together = pd.concat([x11(frame).adjusted for frame in frames], axis=1)
    for (_, column), (*_, census) in zip(together.items(), runs, strict=True):
        assert_allclose(column.dropna(), census.table("d11"), rtol=1e-9)


def test_qs_equals_the_census_programs(random_runs):
    significant = 0
    for number, (case, _, census) in enumerate(random_runs):
        changes = np.diff(case.values)
        centred = changes - changes.mean()
        correlations = [centred[lag:] @ centred[:-lag] for lag in (1, 2, 3, 4, case.period)]
        # The program differences once more where the changes are all positively correlated.
        if min(correlations) > 0:
            continue
        test, printed = qs_test(changes, case.period), census.diagnostics()["qsori"]
        assert_printed(test.statistic, printed[0], number)
        assert_printed(test.p_value, printed[1], number)
        significant += test.p_value < 0.01
    assert 100 < significant < 500


def test_spectrum_and_its_peaks_equal_the_census_programs(tmp_path):
    rng = np.random.default_rng(7)
    cases = []
    for length in [96] * 80 + list(range(60, 96)):
        working_days = rng.choice([0, 0.02]) * np.cos(
            2 * np.pi * rng.choice([0.3482, 0.432]) * np.arange(length)
        )
        cases.append(Case(random_series(rng, length, 12) * np.exp(working_days)))
    seen = set()
    for case, _, census in run_both(tmp_path, cases, "save=sp0"):
        spectrum, printed = ar_spectrum(np.diff(np.log(case.values))), census.diagnostics()
        assert_allclose(spectrum.frequencies, census.table("sp0", column=1), atol=1e-12)
        assert_allclose(spectrum.decibels, census.table("sp0"), atol=1e-7)
        peaks = {f"s{k}": spectrum.seasonal_peaks[10 * k] for k in range(1, 6)}
        peaks |= {"t1": spectrum.trading_day_peaks[42], "t2": spectrum.trading_day_peaks[52]}
        assert sum(peaks.values()) == spectrum.seasonal_peaks.sum() + spectrum.trading_day_peaks.sum()
        for name, is_peak in peaks.items():
            # The height in stars, then a plus if above the median. "6.0" may be rounded either way.
            stars, *above_median = printed.get(f"spcori.{name}", ["nopeak"])
            if stars != "6.0":
                assert is_peak == (bool(above_median) and float(stars) > 6), name
                seen.add((name, bool(is_peak)))
    assert len(seen) == 14
