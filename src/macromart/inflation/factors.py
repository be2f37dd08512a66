"""Month-on-month seasonal factors of many series, over any windows of their months."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from macromart.inflation.basket import place_in_year
from macromart.periods import MONTHLY
from macromart.seasonal import seasonality_tests, x11

# Monthly or quarterly levels in; for each, its multiplicative factors or the reason why there are none.
Engine = Callable[[Sequence[pd.Series]], Sequence[pd.Series | str]]

FEWEST_YEARS = 3
# The years by which each window of the stability check stops short of the last December.
WINDOW_LAGS = (2, 1, 0)
TEST_STATISTICS = ("stable_f", "stable_p", "kruskal_wallis", "kruskal_wallis_p", "moving_f", "moving_p", "m7")

# A rate that moves by less than this is a constant seen through floating-point rounding.
_FLAT = 1e-12


class Span(NamedTuple):
    """The months start to stop (exclusive) of one series."""

    row: int
    start: int
    stop: int


class StandIn(NamedTuple):
    """What took the engine's place for one series, as a problem's code and message."""

    code: str
    message: str


def longest_runs(mom: np.ndarray) -> list[Span]:
    """Each row's longest unbroken run; the later of two equal ones."""
    positions = np.arange(1, mom.shape[1] + 2)
    is_gap = np.pad(np.isnan(mom), ((0, 0), (1, 0)), constant_values=True)
    lengths = positions - np.maximum.accumulate(np.where(is_gap, positions, 0), axis=1)
    stops = mom.shape[1] - lengths[:, ::-1].argmax(axis=1)
    starts = stops - lengths.max(axis=1)
    return [Span(row, *ends) for row, ends in enumerate(zip(starts.tolist(), stops.tolist(), strict=True))]


def unbroken_runs(row: int, mom: np.ndarray) -> list[Span]:
    """All the runs of one series."""
    edges = np.flatnonzero(np.diff(~np.isnan(mom), prepend=False, append=False)).tolist()
    return [Span(row, start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def repeat_last_year(factors: np.ndarray, length: int, periods_per_year: int) -> np.ndarray:
    """Lengthen the last axis to `length` by repeating its last year of factors."""
    known = factors.shape[-1]
    repeated = known - periods_per_year + np.arange(length - known) % periods_per_year
    return np.concatenate([factors, factors[..., repeated]], axis=-1)


class FactorEstimator:
    """Runs X-11 in batches and remembers each window, since successive years share two of their three.

    The `modelled` rows take their factors from `engine`, and from X-11 where it fails; `stand_ins` says so.
    """

    # Whether months after the sample have forecast factors, and not last year's.
    projects = False

    def __init__(
        self,
        mom: np.ndarray,
        months: pd.DatetimeIndex,
        adjust_on: str,
        engine: Engine | None = None,
        modelled: Iterable[int] = (),
        periods_per_year: int = MONTHLY,
    ) -> None:
        self.mom = mom
        self.months = months
        self.periods_per_year = periods_per_year
        self.base_months = int(adjust_on == "level")
        self.engine = engine
        self.modelled = set(modelled)
        self.stand_ins: dict[int, StandIn] = {}
        self._x11_factors: dict[Span, np.ndarray] = {}
        self._tests: dict[Span, dict[str, float | str]] = {}

    def runs(self, end: int) -> list[Span]:
        """For each row, the part of its first `end` months that it is tested and adjusted on."""
        return longest_runs(self.mom[:, :end])

    def continued(self, runs: Sequence[Span], months: int) -> list[Span]:
        """Each run with the months that follow it unbroken."""
        gaps = [np.append(np.isnan(self.mom[run.row, run.stop : months]), True) for run in runs]
        return [run._replace(stop=run.stop + int(gap.argmax())) for run, gap in zip(runs, gaps, strict=True)]

    def years(self, span: Span) -> int:
        """The whole years in the series that X-11 sees."""
        return (span.stop - span.start + self.base_months) // self.periods_per_year

    def varies(self, span: Span) -> bool:
        mom = self.mom[span.row, span.start : span.stop]
        return len(mom) > 0 and bool(np.fmax.reduce(mom) - np.fmin.reduce(mom) > _FLAT)

    def can_adjust(self, span: Span) -> bool:
        return self.years(span) >= FEWEST_YEARS and self.varies(span)

    def tests(self, spans: Sequence[Span]) -> list[dict[str, float | str]]:
        """X-11's seasonality tests on table D8."""
        self._run_x11([span for span in spans if span not in self._tests], with_tests=True)
        return [self._tests[span] for span in spans]

    def factors(self, runs: Iterable[Span], end: int) -> np.ndarray:
        """Factors of all rows in the first `end` months: estimated on the part of each run there, else 1."""
        return np.nan_to_num(self._estimated(self._usable(runs, end), end), nan=1)

    def windows(self, runs: Sequence[Span], end: int) -> list[np.ndarray]:
        """The factors of the three samples that the stability check compares, the shortest first."""
        return [self.factors(runs, end - years * self.periods_per_year) for years in WINDOW_LAGS]

    def estimates(self, runs: Sequence[Span], end: int, length: int) -> tuple[np.ndarray, np.ndarray]:
        """Factors from the first `end` months, carried on to `length`, and where they come from `runs`.

        A row's other runs are adjusted too, each on its own. The factors are NaN where there is no estimate.
        """
        spans, is_in_run = self._usable(runs, end), np.zeros((len(self.mom), end), bool)
        others = []
        for row, start, stop in spans:
            is_in_run[row, start:stop] = True
            if stop - start < end:
                others += unbroken_runs(row, np.where(is_in_run[row], np.nan, self.mom[row, :end]))
        factors = self._estimated(spans + self._usable(others, end), end)
        year = self.periods_per_year
        return repeat_last_year(factors, length, year), repeat_last_year(is_in_run, length, year)

    def _usable(self, runs: Iterable[Span], end: int) -> list[Span]:
        spans = [Span(row, start, min(stop, end)) for row, start, stop in runs]
        return [span for span in spans if self.can_adjust(span)]

    def _estimated(self, spans: Sequence[Span], end: int) -> np.ndarray:
        modelled = self._run_engine([span for span in spans if span.row in self.modelled])
        self._run_x11([span for span in spans if span not in modelled and span not in self._x11_factors])
        factors = np.full((len(self.mom), end), np.nan)
        for span in spans:
            found = modelled if span in modelled else self._x11_factors
            factors[span.row, span.start : span.stop] = found[span]
        return factors

    def _run_x11(self, spans: Sequence[Span], with_tests: bool = False) -> None:
        batches: dict[tuple[int, int], list[Span]] = defaultdict(list)
        for span in spans:
            batches[span.start, span.stop].append(span)
        for (start, stop), batch in batches.items():
            mom = self.mom[[span.row for span in batch], start:stop]
            period = self.periods_per_year
            first_month = (place_in_year(self.months[start], period) - 1 - self.base_months) % period + 1
            result = x11(_levels(mom) if self.base_months else 100 * mom, period=period, start=first_month)
            factors = _monthly_change(result.seasonal) if self.base_months else result.seasonal
            self._x11_factors.update(zip(batch, factors, strict=True))
            if with_tests:
                tests = seasonality_tests(result)
                names = (*TEST_STATISTICS, "combined")
                rows = zip(*(getattr(tests, name).tolist() for name in names), strict=True)
                self._tests.update(
                    zip(batch, (dict(zip(names, row, strict=True)) for row in rows), strict=True)
                )

    def _run_engine(self, spans: Sequence[Span]) -> dict[Span, np.ndarray]:
        if not spans or self.engine is None:
            return {}
        unit = "M" if self.periods_per_year == MONTHLY else "Q"
        levels = [
            pd.Series(
                _levels(self.mom[row, start:stop]),
                pd.period_range(end=self.months[stop - 1], periods=stop - start + 1, freq=unit),
            )
            for row, start, stop in spans
        ]
        found = {}
        for span, outcome in zip(spans, self.engine(levels), strict=True):
            if isinstance(outcome, str):
                self.stand_ins[span.row] = StandIn(
                    "plain_x11_used", f"Plain X-11 stands in for the engine. {outcome}"
                )
            else:
                found[span] = _monthly_change(outcome.to_numpy())
                if fallback := outcome.attrs.get("fallback"):
                    self.stand_ins.setdefault(span.row, StandIn("simpler_model_used", fallback))
                elif (found[span] == 1).all():
                    message = "The engine's model has no seasonal part, so it is left unadjusted."
                    self.stand_ins.setdefault(span.row, StandIn("model_not_seasonal", message))
                elif replaced := outcome.attrs.get("replaced"):
                    self.stand_ins.setdefault(span.row, StandIn("decomposed_otherwise", replaced))
        return found


def _levels(mom: np.ndarray) -> np.ndarray:
    """The chained index, with its base month at 100."""
    return np.cumprod(np.concatenate([np.full_like(mom[..., :1], 100), mom], axis=-1), axis=-1)


def _monthly_change(factors: np.ndarray) -> np.ndarray:
    return factors[..., 1:] / factors[..., :-1]
