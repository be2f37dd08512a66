"""Working days and moving holidays of a country, from the `holidays` package, as regressors.

Each regressor is centred on its mean for the month or quarter, so that it leaves the level and the
ordinary seasonal pattern alone.
"""

import re
import threading
import warnings
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

MovingHoliday = Literal["easter", "orthodox_easter", "eid_al_fitr", "eid_al_adha", "lunar_new_year"]

# As in the Census program's easter[8]: the days of shopping before the holiday.
WINDOW_DAYS = 8

_EASTERS: dict[MovingHoliday, Any] = {"easter": EASTER_WESTERN, "orthodox_easter": EASTER_ORTHODOX}
# The name in any country's calendar, and a country whose calendar dates the holiday over many decades.
_LUNAR: dict[MovingHoliday, tuple[str, str]] = {
    "eid_al_fitr": (r"Eid al-Fitr", "TR"),
    "eid_al_adha": (r"Eid al-Adha", "TR"),
    "lunar_new_year": (r"(Chinese|Lunar|Korean) New Year(?!'s Eve)", "CN"),
}
# Orthodox Easter moves sales in these countries, though it is no public holiday there.
_UNOFFICIAL_ORTHODOX_EASTER = ("KG", "KZ", "RU")
# Two years in which the Easters fell apart, so that a country's calendar shows which it keeps.
_PROBE_YEARS = (2018, 2019)

# Warning filters belong to the process, not to a thread.
_quiet = threading.Lock()


def check_country(code: str) -> str:
    """The code in capitals, as `KZ` or, with a region, `DE-BY`. Raises ValueError if it has no calendar."""
    try:
        _calendar(code.upper(), *_PROBE_YEARS)
    except (NotImplementedError, TypeError):
        raise ValueError(
            f"there is no holiday calendar for {code!r}; give an ISO code, as in KZ or DE-BY"
        ) from None
    return code.upper()


def calendar_years(country: str) -> range:
    """The years for which the country's holidays are known. In others, only weekends are days off."""
    calendar = _calendar(country, *_PROBE_YEARS)
    return range(calendar.start_year, calendar.end_year + 1)


def working_days(country: str, periods: pd.PeriodIndex) -> np.ndarray:
    """Days that are neither weekend nor holiday, counting the weekend days worked in lieu."""
    counts = _working_days_by_month(country, periods[0].year, periods[-1].year)
    return counts.groupby(counts.index.asfreq(periods.freq)).sum()[periods].to_numpy(float)


def moving_holidays(country: str) -> tuple[MovingHoliday, ...]:
    """Those that the country keeps; Western Easter where its calendar shows none."""
    calendar = _calendar(country, *_PROBE_YEARS)
    kept = [
        holiday
        for holiday, rite in _EASTERS.items()
        if any(
            all(easter(year, rite) + timedelta(offset) in calendar for year in _PROBE_YEARS)
            for offset in (-2, 0, 1)
        )
        or (holiday == "orthodox_easter" and country in _UNOFFICIAL_ORTHODOX_EASTER)
    ]
    names = "; ".join(calendar.values())
    kept += [holiday for holiday, (pattern, _) in _LUNAR.items() if re.search(pattern, names)]
    return tuple(kept) or ("easter",)


def holiday_dates(holiday: MovingHoliday, first_year: int, last_year: int) -> list[date]:
    """The first day of each occurrence. A lunar holiday may fall twice in a year."""
    if holiday in _EASTERS:
        return [easter(year, _EASTERS[holiday]) for year in range(first_year, last_year + 1)]
    pattern, country = _LUNAR[holiday]
    days = sorted(
        day
        for day, names in _calendar(country, first_year - 1, last_year).items()
        if any(re.match(pattern, name) and "observed" not in name for name in names.split("; "))
    )
    firsts = [day for before, day in zip([date.min, *days], days, strict=False) if (day - before).days > 30]
    return [day for day in firsts if day.year >= first_year]


def holiday_shares(holiday: MovingHoliday, periods: pd.PeriodIndex) -> np.ndarray:
    """The share of the days before the holiday that falls in each period."""
    days = [
        day - timedelta(back)
        for day in holiday_dates(holiday, periods[0].year, periods[-1].year + 1)
        for back in range(1, WINDOW_DAYS + 1)
    ]
    counts = pd.DatetimeIndex(days).to_period(periods.freq).value_counts()
    return counts.reindex(periods, fill_value=0).to_numpy() / WINDOW_DAYS


def centred(values: np.ndarray, periods: pd.PeriodIndex) -> np.ndarray:
    return values - pd.Series(values).groupby(periods.month).transform("mean").to_numpy()


def weekday_contrasts(periods: pd.PeriodIndex) -> np.ndarray:
    """Per period, the numbers of Mondays to Saturdays, each less the number of Sundays."""
    first, after = (each.start_time.to_numpy("datetime64[D]") for each in (periods, periods + 1))
    counts = np.column_stack([np.busday_count(first, after, weekmask=day) for day in np.eye(7, dtype=bool)])
    return counts[:, :6] - counts[:, 6:]


@lru_cache(maxsize=64)
def _working_days_by_month(country: str, first_year: int, last_year: int) -> pd.Series:
    # A day off early in January may be worked in the December before, and the other way round.
    calendar = _calendar(country, first_year - 1, last_year + 1)
    days = pd.date_range(date(first_year, 1, 1), date(last_year, 12, 31))
    return pd.Series(list(map(calendar.is_working_day, days.date))).groupby(days.to_period("M")).sum()


@lru_cache(maxsize=64)
def _calendar(country: str, first_year: int, last_year: int) -> Any:
    import holidays

    code, _, region = country.partition("-")
    with _quiet, warnings.catch_warnings(action="ignore"):
        years = range(first_year, last_year + 1)
        return holidays.country_holidays(code, region or None, years, expand=False, language="en_US")
