"""Seeded series whose components are known."""

import numpy as np
import pandas as pd


def seasonal_series(seed, years=8, frequency=4, noise=0.005, first_year=2010):
    """A drifting level times a fixed seasonal pattern times noise."""
    random = np.random.default_rng(seed)
    length = years * frequency
    index = pd.period_range(f"{first_year}-01", periods=length, freq="M" if frequency == 12 else "Q")
    level = np.cumsum(random.normal(0.02 / frequency, noise, length))
    return 100 * np.exp(level + random.normal(0, noise, length)) * true_factors(index)


def true_factors(index):
    angle = 2 * np.pi * index.month.to_numpy() / 12
    return pd.Series(np.exp(0.1 * np.sin(angle) + 0.04 * np.cos(2 * angle)), index)


def scaled(series, factor, first, last=None):
    """The series times `factor` from `first` to `last`, or to its end."""
    changed = series.copy()
    changed.loc[first:last] *= factor
    return changed


def write_dataset(folder, series, settings="", regressors=None):
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in {"data": series, "regressors": regressors}.items():
        if table:
            rows = [
                (key, str(period).replace("Q", "-Q"), value)
                for key, values in table.items()
                for period, value in values.dropna().items()
            ]
            tidy = pd.DataFrame(rows, columns=["series", "period", "value"])
            tidy.to_csv(folder / f"{name}.csv", index=False)
    (folder / "settings.yml").write_text(settings, encoding="utf-8")
