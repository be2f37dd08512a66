"""From stamps to periods: the order of day and month, and the frequency of dates."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from macromart.periods import ANNUAL, FREQUENCY_NAMES, MONTHLY, QUARTERLY
from macromart.reader.layout import Task
from macromart.reader.log import Log, Unreadable
from macromart.reader.options import ReadOptions, how_to_set
from macromart.reader.stamps import Stamp, is_date

FREQUENCIES = {name: frequency for frequency, name in FREQUENCY_NAMES.items()}
_UNITS = {"month": MONTHLY, "quarter": QUARTERLY, "year": ANNUAL, "day": 0}
_AGGREGATE = "Only monthly, quarterly and annual data can be used: aggregate it to months first."
# A series with fewer dates than this takes the frequency of the whole table.
_ENOUGH_DATES = 4


def resolve_stamps(stamps: list[Stamp], place: Callable[[int], str], task: Task) -> np.ndarray:
    """For each stamp: months since 1970, the day (0 unless a date) and the frequency (0 for a date)."""
    if weeks := [at for at, stamp in enumerate(stamps) if stamp.unit == "week"]:
        raise Unreadable("The data is weekly.", _AGGREGATE, place(weeks[0]))
    if undated := [at for at, stamp in enumerate(stamps) if not stamp.year]:
        raise Unreadable(
            "The period has no year.",
            "Put the year beside or above the months or quarters, or in the sheet's name.",
            place(undated[0]),
        )
    day_first = _is_day_first(stamps, place, task)
    counted = _counted_frequency(stamps, place, task)
    rows = []
    for at, (unit, year, number, day, _) in enumerate(stamps):
        if unit == "day_or_month":
            unit, (number, day) = "day", (day, number) if day_first else (number, day)
            if not is_date(year, number, day):
                raise Unreadable(
                    f"The date is impossible with the {'day' if day_first else 'month'} first.",
                    f"Write all dates in one order, and check {how_to_set('date_order', 'day_first')}.",
                    place(at),
                )
        frequency = _UNITS.get(unit, counted)
        month = (number - 1) * (3 if frequency == QUARTERLY else 1)
        rows.append((12 * (year - 1970) + month, day, frequency))
    return np.array(rows, np.int64).reshape(-1, 3)


def _is_day_first(stamps: list[Stamp], place: Callable[[int], str], task: Task) -> bool:
    dates = [stamp for stamp in stamps if stamp.unit == "day_or_month"]
    if task.options.date_order or all(stamp.number == stamp.day for stamp in dates):
        return task.options.date_order != "month_first"
    firsts, seconds = {stamp.number for stamp in dates}, {stamp.day for stamp in dates}
    if max(firsts | seconds) > 12:
        return sum(stamp.number > 12 for stamp in dates) >= sum(stamp.day > 12 for stamp in dates)
    if (len(firsts) == 1) != (len(seconds) == 1):
        # The other order would put all dates of a year in one month.
        day_first = len(firsts) == 1
    elif all(stamp.is_dotted for stamp in dates):
        day_first = True
    else:
        at = next(at for at, stamp in enumerate(stamps) if stamp in dates and stamp.number != stamp.day)
        raise Unreadable(
            f"The date {stamps[at].number:02}/{stamps[at].day:02}/{stamps[at].year} is ambiguous: "
            "the day or the month may be first.",
            f"Say which, with {how_to_set('date_order', 'day_first')} or `month_first`.",
            place(at),
        )
    order, other = ("day", "month_first") if day_first else ("month", "day_first")
    task.log.note(f"Dates are taken with the {order} first. If not, set {how_to_set('date_order', other)}.")
    return day_first


def _counted_frequency(stamps: list[Stamp], place: Callable[[int], str], task: Task) -> int:
    """Whether periods that are only numbered within their year are months or quarters."""
    counts = [stamp for stamp in stamps if stamp.unit == "count"]
    if not counts or max(stamp.number for stamp in counts) > 4:
        return MONTHLY
    if task.options.frequency in ("monthly", "quarterly"):
        return FREQUENCIES[task.options.frequency]
    if len({stamp.year for stamp in counts}) > 1:
        task.log.note("Periods numbered 1 to 4 in each year are taken as quarters.")
        return QUARTERLY
    raise Unreadable(
        "The periods are numbered, and may be months or quarters.",
        f"Say which, with {how_to_set('frequency', 'quarterly')}.",
        place(stamps.index(counts[0])),
    )


def settle_frequencies(facts: pd.DataFrame, series: np.ndarray, options: ReadOptions, log: Log) -> None:
    """Give each date the frequency of its series, from the spacing, and move it to its period's start."""
    _find_quarters_named_by_month(facts, options, log)
    is_date_row = facts["frequency"].to_numpy() == 0
    if not is_date_row.any():
        return
    dates = facts[is_date_row].assign(series=series[is_date_row])
    distinct = dates.drop_duplicates(["series", "month", "day"]).sort_values(["series", "month", "day"])
    _refuse_short_spacing(distinct, log)
    overall = _spacing(distinct)
    own = {key: _spacing(rows) for key, rows in distinct.groupby("series") if len(rows) >= _ENOUGH_DATES}
    frequency = dates["series"].map(own).fillna(overall).to_numpy(np.int64, copy=True)
    if not frequency.all():
        if not options.frequency:
            row = dates[frequency == 0].iloc[0]
            log.about(row["file"], row["sheet"]).fault(
                f"row {row['row']}",
                "The dates do not show whether they stand for months, quarters or years.",
                f"Say which, with {how_to_set('frequency', 'annual')}.",
            )
        frequency[frequency == 0] = FREQUENCIES[options.frequency or "monthly"]
    names = " and ".join(FREQUENCY_NAMES[value] for value in np.unique(frequency))
    log.note(f"By their spacing, the dates are {names}.", is_guess=False)
    months = dates["month"].to_numpy()
    facts.loc[is_date_row, "frequency"] = frequency
    facts.loc[is_date_row, "month"] = months - months % (12 // frequency)


def _find_quarters_named_by_month(facts: pd.DataFrame, options: ReadOptions, log: Log) -> None:
    """Some offices call a quarter by its last month: Mar 2019, Jun 2019."""
    is_monthly = facts["frequency"].to_numpy() == MONTHLY
    months = np.sort(pd.unique(facts["month"].to_numpy()[is_monthly]))
    if len(months) >= _ENOUGH_DATES and (np.diff(months) == 3).all() and options.frequency != "monthly":
        log.note(
            f"Every third month is taken as a quarter. If not, set {how_to_set('frequency', 'monthly')}."
        )
        facts.loc[is_monthly, "frequency"] = QUARTERLY
        facts.loc[is_monthly, "month"] -= months[0] % 3


def _spacing(dates: pd.DataFrame) -> int:
    """The frequency, or 0 if in doubt: dates a year apart are years only if they open or close the year."""
    months = np.unique(dates["month"])
    step = int(np.gcd.reduce(np.diff(months))) if len(months) > 1 else 0
    if step % 12:
        return MONTHLY if step % 3 else QUARTERLY
    closes_year = months[0] % 12 == 11 and (dates["day"] == 31).all()
    if months[0] % 12 == 0 or closes_year:
        return ANNUAL if step else 0
    return 0 if step else MONTHLY


def _refuse_short_spacing(dates: pd.DataFrame, log: Log) -> None:
    same_month = dates.duplicated(["series", "month"])
    # A few such dates are slips, and are reported as duplicates.
    if same_month.sum() > len(dates) / 3:
        gap = dates["day"].diff()[same_month].median()
        kind = "daily" if gap < 4 else "weekly" if gap < 9 else "more frequent than monthly"
        row = dates[same_month].iloc[0]
        log.file, log.sheet = row["file"], row["sheet"]
        raise Unreadable(
            f"The data is {kind}: a series has several dates in one month.", _AGGREGATE, f"row {row['row']}"
        )
