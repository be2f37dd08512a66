"""Factors and tests from a model of each price, in place of plain X-11's."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from macromart.inflation.factors import (
    TEST_STATISTICS,
    WINDOW_LAGS,
    FactorEstimator,
    Span,
    StandIn,
    repeat_last_year,
)
from macromart.inflation.final_factors import PROJECTED_YEARS
from macromart.inflation.price_models import (
    PriceModel,
    clipped_changes,
    outlier_free_changes,
    rate_task,
    seasonal_ratios,
    without_doubtful_holidays,
)
from macromart.interrupts import check_stopped
from macromart.periods import MONTHLY, position_in_year
from macromart.regarima import ArimaError, ArimaFit, fit_arima, in_parallel
from macromart.seasonal import x11
from macromart.seasonal.seasonality import SeasonalityTests, change_tests
from macromart.workers import usable_cores


class NativeEstimator(FactorEstimator):
    """Models each series from its first rate to its last, gaps included. X-11 stands in for a failure."""

    projects = True

    def __init__(
        self,
        mom: np.ndarray,
        months: pd.DatetimeIndex,
        periods_per_year: int,
        country: str | None,
        holiday_test: str = "lenient",
    ) -> None:
        super().__init__(mom, months, "level", periods_per_year=periods_per_year)
        self.country, self.holiday_test = country, holiday_test
        periods = months.to_period("M" if periods_per_year == MONTHLY else "Q")
        # From the base month on, as arithmetic on periods is slow.
        self._periods = [periods[0] - 1, *periods]
        self._first_days = [self._periods[0].start_time, *months]
        self._known = np.pad(np.cumsum(~np.isnan(mom), axis=1), ((0, 0), (1, 0)))
        self._models: dict[Span, PriceModel | str] = {}
        self._ratios: dict[Span, np.ndarray] = {}
        # A fit is large, so only those of the latest sample are kept.
        self._fits: dict[Span, ArimaFit] = {}
        self._latest = 0

    def period(self, span: Span, position: int) -> pd.Period:
        """The period of a position in a span's model."""
        return self._periods[span.start + position]

    def first_day(self, span: Span, position: int) -> pd.Timestamp:
        return self._first_days[span.start + position]

    def runs(self, end: int) -> list[Span]:
        known = self._known[:, : end + 1]
        starts, stops = (known[:, 1:] == 0).sum(axis=1), known.argmax(axis=1)
        return [
            Span(row, int(start), int(max(start, stop)))
            for row, (start, stop) in enumerate(zip(starts, stops, strict=True))
        ]

    def continued(self, runs: Sequence[Span], months: int) -> list[Span]:
        return self.runs(months)

    def years(self, span: Span) -> int:
        """Its whole years, or two for each year's worth of rates if it is mostly gaps."""
        known = max(self._known[span.row, span.stop] - self._known[span.row, span.start], 0)
        return min(super().years(span), int(2 * known + 1) // self.periods_per_year)

    def tests(self, spans: Sequence[Span]) -> list[dict[str, float | str]]:
        """The seasonality tests on the changes of the outlier-free series.

        Beside them, `raw_p` is the lower p-value of the F and Kruskal-Wallis tests with outliers only
        clipped, and `holiday_t` the size of the largest t-statistic of a holiday.
        """
        new = [span for span in spans if span not in self._tests]
        fits = self.fits(new)
        batches: dict[tuple[int, int], list[Span]] = defaultdict(list)
        for span in new:
            batches[span.start, span.stop].append(span)
        for batch in batches.values():
            tests = self._test_batch(batch, fits, outlier_free_changes)
            raw_tests = self._test_batch(batch, fits, clipped_changes)
            raw_p = np.fmin(raw_tests.stable_p, raw_tests.kruskal_wallis_p)
            for number, (span, model) in enumerate(zip(batch, self.models(batch), strict=True)):
                if isinstance(model, str):
                    self._stand_in(span, model)
                holidays = () if isinstance(model, str) else model.holidays
                self._tests[span] = {
                    **{name: getattr(tests, name)[number].item() for name in (*TEST_STATISTICS, "combined")},
                    "raw_p": raw_p[number].item(),
                    "holiday_t": max((abs(each.t_statistic) for each in holidays), default=0),
                }
        return [self._tests[span] for span in spans]

    def _test_batch(
        self,
        batch: Sequence[Span],
        fits: Mapping[Span, ArimaFit],
        changes_of: Callable[[ArimaFit], np.ndarray],
    ) -> SeasonalityTests:
        changes = np.array(
            [changes_of(fits[span]) if span in fits else self._changes(span) for span in batch]
        )
        return change_tests(changes, self.periods_per_year, position_in_year(self.period(batch[0], 1)))

    def windows(self, runs: Sequence[Span], end: int) -> list[np.ndarray]:
        """Each shorter window comes with its forecast of the next year, holidays and all."""
        year = self.periods_per_year
        stops = [end - lag * year for lag in WINDOW_LAGS]
        return [np.nan_to_num(self.estimates(runs, stop, min(stop + year, end))[0], nan=1) for stop in stops]

    def estimates(self, runs: Sequence[Span], end: int, length: int) -> tuple[np.ndarray, np.ndarray]:
        known = self.runs(end)
        spans = self._usable([known[run.row] for run in runs], end)
        fits = self.fits([span for span in spans if span not in self._ratios])
        outcomes = in_parallel(self._decompose, list(fits.items()), usable_cores())
        for span, outcome in zip(fits, outcomes, strict=True):
            if isinstance(outcome, str):
                self._ratios[span] = self._by_x11(span, outcome)
            else:
                self._ratios[span], self._models[span] = outcome
        factors = np.full((len(self.mom), length), np.nan)
        for span in spans:
            if span not in self._ratios:
                self._ratios[span] = self._by_x11(span, str(self._models[span]))
            ratios = self._ratios[span][: length - span.start]
            factors[span.row, span.start : span.start + len(ratios)] = ratios
        return factors, ~np.isnan(factors)

    def models(self, spans: Sequence[Span]) -> list[PriceModel | str]:
        """Each span's model, or the reason why it has none."""
        self.fits([span for span in spans if span not in self._models])
        return [self._models[span] for span in spans]

    def fits(self, spans: Sequence[Span]) -> dict[Span, ArimaFit]:
        """The fits of those spans that have one."""
        stop = max((span.stop for span in spans), default=0)
        if stop > self._latest:
            self._fits, self._latest = {}, stop
        new = [
            span for span in spans if span not in self._fits and not isinstance(self._models.get(span), str)
        ]
        fits = dict(self._fits)
        for span, fit in zip(new, in_parallel(self._fit, new, usable_cores()), strict=True):
            if span not in self._models:
                self._models[span] = fit if isinstance(fit, str) else PriceModel.of(fit)
            if not isinstance(fit, str):
                fits[span] = fit
        if stop == self._latest:
            self._fits = fits
        return {span: fits[span] for span in spans if span in fits}

    def _fit(self, span: Span) -> ArimaFit | str:
        check_stopped()
        mom = self.mom[span.row, span.start : span.stop]
        try:
            fit = fit_arima(rate_task(mom, self.period(span, 0), self.country))
            return without_doubtful_holidays(fit) if self.holiday_test == "strict" else fit
        except ArimaError as error:
            return str(error)

    def _decompose(self, fitted: tuple[Span, ArimaFit]) -> tuple[np.ndarray, PriceModel] | str:
        span, fit = fitted
        model = self._models[span]
        assert isinstance(model, PriceModel)
        try:
            return seasonal_ratios(fit, model)
        except ArimaError as error:
            return str(error)

    def _changes(self, span: Span) -> np.ndarray:
        changes = np.log(self.mom[span.row, span.start : span.stop])
        return np.nan_to_num(changes, nan=np.nanmean(changes))

    def _by_x11(self, span: Span, cause: str) -> np.ndarray:
        """X-11's factors on the rates with their gaps filled, the last year's repeated."""
        self._stand_in(span, cause)
        levels, year = np.exp(np.cumsum(np.append(0, self._changes(span)))), self.periods_per_year
        seasonal = x11(levels, year, position_in_year(self.period(span, 0))).seasonal
        return repeat_last_year(seasonal[1:] / seasonal[:-1], len(levels) - 1 + PROJECTED_YEARS * year, year)

    def _stand_in(self, span: Span, cause: str) -> None:
        message = f"Plain X-11 stands in for the engine, and no outlier is removed. {cause}"
        self.stand_ins[span.row] = StandIn("plain_x11_used", message)
