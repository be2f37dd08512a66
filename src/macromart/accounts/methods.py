"""The methods, applied to both dimensions of a table over all years."""

from dataclasses import dataclass

import numpy as np

from macromart.accounts.balance import absorb, balance, has_no_shares, spread
from macromart.accounts.benchmarking import benchmark, opposes_in_places
from macromart.accounts.extrapolation import carry_adjustment
from macromart.accounts.first_guess import first_guess
from macromart.accounts.identities import CodeKey
from macromart.accounts.inputs import Accounts
from macromart.accounts.preparation import Prepared
from macromart.accounts.result_tables import RegressionEntry
from macromart.accounts.settings import BALANCED_METHODS, AccountsSettings, Method, SeriesOptions
from macromart.accounts.windows import Benchmarked, first_month_of_year
from macromart.errors import BenchmarkError
from macromart.problems import Problem, ProblemLog


@dataclass(frozen=True)
class MethodOutcome:
    """One method's result.

    values: per dimension, code by year by quarter, NaN where there is no result.
    is_complete: per dimension, year by quarter, whether every code with output has a result.
    is_balanced: year by quarter, whether the two dimensions were brought to one total.
    """

    values: list[np.ndarray]
    is_complete: np.ndarray
    is_balanced: np.ndarray
    problems: list[Problem]
    regressions: list[RegressionEntry]


def apply_method(
    method: Method, accounts: Accounts, dimensions: list[Prepared], settings: AccountsSettings
) -> MethodOutcome:
    run = _MethodRun(method, accounts, dimensions, settings)
    if method == "least_squares":
        values = run.least_squares()
    elif method == "smooth":
        values = run.smooth()
    else:
        values = [run.benchmark(dimension, method) for dimension in dimensions]
    is_complete = run.completeness(values)
    if method in BALANCED_METHODS:
        run.balance_extrapolated(values, is_complete)
    is_balanced = is_complete[0] & is_complete[1] & (method in BALANCED_METHODS)
    return MethodOutcome(values, is_complete, is_balanced, run.problems, run.regressions)


class _MethodRun:
    def __init__(
        self, method: Method, accounts: Accounts, dimensions: list[Prepared], settings: AccountsSettings
    ) -> None:
        self.method, self.accounts, self.dimensions, self.settings = method, accounts, dimensions, settings
        self.reliability = np.array([settings.product_reliability, 1 - settings.product_reliability])
        self.problems: list[Problem] = []
        self.regressions: list[RegressionEntry] = []
        benchmarks = np.flatnonzero(accounts.is_benchmark)
        # A code without output in the latest benchmark year is not missed in the periods that follow it.
        latest = np.searchsorted(benchmarks, np.arange(len(accounts.years)), side="right") - 1
        self.is_needed = [each.benchmark[:, benchmarks[latest.clip(min=0)]] != 0 for each in dimensions]

    def completeness(self, values: list[np.ndarray]) -> np.ndarray:
        """Dimension by year by quarter: whether there are values, and for every code with output."""
        return np.array(
            [
                ~(np.isnan(side) & is_needed[:, :, None]).any(axis=0) & ~np.isnan(side).all(axis=0)
                for side, is_needed in zip(values, self.is_needed, strict=True)
            ]
        )

    def benchmark(self, dimension: Prepared, method: Method) -> np.ndarray:
        accounts, side = self.accounts, dimension.side
        values = np.full(dimension.indicator.shape, np.nan)
        first_month = int(first_month_of_year(accounts.years[0], accounts.year_ends))
        is_covered = dimension.is_covered
        for row in np.flatnonzero(is_covered.any(axis=1)):
            key, years = (side.dimension, side.codes[row]), np.flatnonzero(is_covered[row])
            series = Benchmarked(
                dimension.indicator[row].reshape(-1, 1),
                dimension.benchmark[row, years],
                starts=years * accounts.frequency,
                length=accounts.frequency,
                frequency=accounts.frequency,
                first_month=first_month,
            )
            log = ProblemLog(side.subject(row), self.problems)
            try:
                fit = benchmark(series, method, self._options(key, method), log)
            except BenchmarkError as error:
                log.fail(
                    "code_not_benchmarked", f"No result for {accounts.name_years(is_covered[row])}. {error}"
                )
                continue
            values[row] = fit.values.reshape(values[row].shape)
            if fit.regression:
                self.regressions.append(
                    (method, method == self.settings.method, key, key[1:], fit.regression)
                )
        return values

    def _options(self, key: CodeKey, method: Method) -> SeriesOptions:
        options = self.settings.for_code(*key)
        if self.method in BALANCED_METHODS:
            return options.model_copy(update={"floor": True})
        is_selected = method == self.settings.method
        if method == "cholette" or (is_selected and method != "chow_lin"):
            return options
        # A table's own rho is Cholette's, which may be compared with a selected Chow-Lin.
        rho = self.settings.own_settings(*key).get("rho") if is_selected else None
        if is_selected and rho is None and options.rho is not None:
            message = f"rho is that of cholette here. To give chow_lin's, set it under `codes: {key[0]}:`."
            self.problems.append(Problem("settings_not_imposed", "settings", "warning", message))
        return options.model_copy(update={"rho": rho})

    def least_squares(self) -> list[np.ndarray]:
        guesses = [
            first_guess(self.accounts, dimension, self.settings.one_unit, self.problems)
            for dimension in self.dimensions
        ]
        values = self.balance_years([quarters for quarters, _ in guesses], rescale=True)
        return self._carry(values, [is_shifted for _, is_shifted in guesses])

    def smooth(self) -> list[np.ndarray]:
        values = self.balance_years(
            [self.benchmark(each, "denton") for each in self.dimensions], rescale=False
        )
        is_shifted = [
            np.array(
                [
                    opposes_in_places(*code)
                    for code in zip(each.indicator.sum(axis=2), each.benchmark, strict=True)
                ]
            )
            for each in self.dimensions
        ]
        return self._carry(values, is_shifted)

    def balance_years(self, sources: list[np.ndarray], rescale: bool) -> list[np.ndarray]:
        """The paper's steps on each benchmark year."""
        values = [np.full(source.shape, np.nan) for source in sources]
        is_complete = self.completeness(sources)[:, :, 0]
        is_bounded = [dimension.is_bounded for dimension in self.dimensions]
        is_covered = [dimension.is_covered for dimension in self.dimensions]
        for year in np.flatnonzero(self.accounts.is_benchmark).tolist():
            profiles = [
                spread(np.nansum(source[:, year], axis=0), dimension.benchmark[covered[:, year], year].sum())
                for source, dimension, covered in zip(sources, self.dimensions, is_covered, strict=True)
            ]
            totals = self._totals(np.array(profiles), is_complete[:, year, None], self.accounts.totals[year])
            for which, dimension in enumerate(self.dimensions):
                if not len(rows := np.flatnonzero(is_covered[which][:, year])):
                    continue
                quarters = sources[which][rows, year]
                if rescale:
                    log = ProblemLog(dimension.side.dimension, self.problems)
                    quarters = _scale_to_totals(quarters, totals[which], self.accounts.years[year], log)
                values[which][rows, year] = self._balance_year(
                    dimension, rows, year, quarters, totals[which], is_bounded[which][rows]
                )
        return values

    def _carry(self, values: list[np.ndarray], is_shifted: list[np.ndarray]) -> list[np.ndarray]:
        """Carry each code's adjustment into the periods without a benchmark, in place."""
        is_open = ~self.accounts.is_benchmark
        if not is_open.any():
            return values
        for dimension, side, shifted in zip(self.dimensions, values, is_shifted, strict=True):
            for row, (indicator, code) in enumerate(zip(dimension.indicator, side, strict=True)):
                options = self.settings.for_code(dimension.side.dimension, dimension.side.codes[row])
                log = ProblemLog(dimension.side.subject(row), self.problems)
                proportional = options.proportional if self.method == "smooth" else None
                carried = carry_adjustment(
                    indicator.ravel(), code.ravel(), self.accounts.frequency, proportional, log, shifted[row]
                )
                code[is_open] = carried.reshape(code.shape)[is_open]
        return values

    def _balance_year(
        self,
        dimension: Prepared,
        rows: np.ndarray,
        year: int,
        quarters: np.ndarray,
        totals: np.ndarray,
        is_bounded: np.ndarray,
    ) -> np.ndarray | float:
        side, annual, label = dimension.side, dimension.benchmark[rows, year], self.accounts.years[year]
        shares = side.shares[rows, year]
        start = np.where(np.isnan(shares), spread(quarters, annual), shares * annual[:, None])
        is_shifted = has_no_shares(quarters, annual) | has_no_shares(dimension.indicator[rows, year], annual)
        for row in rows[is_shifted & np.isnan(shares[:, 0])]:
            message = (
                f"The values of {label} have both signs and no meaningful shares, so the gap to the annual "
                "figure was added in proportion to their size."
            )
            self.problems.append(Problem("gap_added", side.subject(row), "warning", message))
        try:
            values, is_floored = balance(start, annual, totals, is_bounded)
        except BenchmarkError as error:
            self.problems.append(
                Problem("year_not_balanced", side.dimension, "error", f"No result for {label}. {error}")
            )
            return np.nan
        is_year = (self.accounts.years == label)[:, None]
        for position in np.flatnonzero(is_floored.any(axis=1)):
            self._note_floor(side.subject(rows[position]), is_year & is_floored[position])
        return values

    def balance_extrapolated(self, values: list[np.ndarray], is_complete: np.ndarray) -> None:
        """Scale the periods without a benchmark to one total, in place."""
        is_open = np.broadcast_to(~self.accounts.is_benchmark[:, None], self.accounts.totals.shape)
        sums = np.array([np.nansum(side, axis=0) for side in values])
        totals = self._totals(sums, is_complete, self.accounts.totals)
        for which, (dimension, side) in enumerate(zip(self.dimensions, values, strict=True)):
            scaled = absorb(np.moveaxis(np.nan_to_num(side), 0, -1), totals[which])
            scaled = np.moveaxis(scaled, -1, 0)
            is_stuck = ~scaled.any(axis=0) & (totals[which] != 0)
            is_stuck |= (scaled[dimension.is_bounded] < 0).any(axis=0)
            if (is_stuck := is_stuck & is_open).any():
                message = f"Scaling cannot reach the common total in {self.accounts.name_periods(is_stuck)}."
                self.problems.append(
                    Problem("total_out_of_reach", dimension.side.dimension, "warning", message)
                )
                is_complete[which] &= ~is_stuck
            np.copyto(side, scaled, where=is_open & ~is_stuck & ~np.isnan(side))
            is_late = np.isnan(side) & self.is_needed[which][:, :, None] & is_open & sums.any(axis=0)
            is_late &= ~np.isnan(dimension.side.preliminary).all(axis=(1, 2), keepdims=True)
            for row in np.flatnonzero(is_late.any(axis=(1, 2))):
                message = (
                    f"No estimate for {self.accounts.name_periods(is_late[row])}, "
                    "so the two dimensions are not balanced there."
                )
                self.problems.append(
                    Problem("period_not_balanced", dimension.side.subject(row), "warning", message)
                )
        is_ignored = ~np.isnan(self.accounts.totals) & ~is_complete.any(axis=0)
        if is_ignored.any():
            message = (
                f"Not imposed in {self.accounts.name_periods(is_ignored)}: neither dimension is complete."
            )
            self.problems.append(Problem("totals_not_imposed", "quarter_totals", "warning", message))

    def _totals(self, own: np.ndarray, is_complete: np.ndarray, given: np.ndarray) -> np.ndarray:
        """Each dimension's quarter totals: the given or the weighted ones if it is complete, else its own."""
        common = np.where(is_complete.all(axis=0), np.tensordot(self.reliability, own, 1), own)
        return np.where(is_complete & ~np.isnan(given), given, common)

    def _note_floor(self, subject: str, is_floored: np.ndarray) -> None:
        if is_floored.any():
            message = f"Held at zero in {self.accounts.name_periods(is_floored)}, to avoid negative output."
            self.problems.append(Problem("floored_at_zero", subject, "warning", message))


def _scale_to_totals(quarters: np.ndarray, totals: np.ndarray, year: int, log: ProblemLog) -> np.ndarray:
    """Step 2 of the paper. Where sums cancel or have the other sign there is no factor; step 3 copes."""
    sums = quarters.sum(axis=0)
    is_usable = (sums * totals >= 0) & (np.abs(sums) > 1e-9 * np.abs(quarters).sum(axis=0))
    if not (is_usable | ~quarters.any(axis=0)).all():
        # One factor for the whole year would change no share.
        if not np.allclose(totals * sums.sum(), sums * totals.sum()):
            log.warn(
                "not_scaled_to_totals",
                f"In a period of {year} the codes cancel or have the other sign than their total, so the "
                "year was balanced without being scaled to the totals first.",
            )
        return quarters
    return quarters * np.divide(totals, sums, out=np.ones(len(sums)), where=is_usable)
