"""Seeded series for checking and timing X-11."""

import numpy as np


def random_series(rng: np.random.Generator, length: int, period: int) -> np.ndarray:
    """A positive series: a wandering trend, a drifting seasonal, noise, and often outliers or a shift."""
    noise = 10 ** rng.uniform(-3, -1.3)
    trend = np.cumsum(rng.normal(0.002, noise * 10 ** rng.uniform(-1.2, 0.7), length))
    years = -(-length // period)
    pattern = rng.normal(0, noise * 10 ** rng.uniform(-1, 1), period)
    drift = rng.normal(0, noise * 10 ** rng.uniform(-1.5, 0.2), (years, period)).cumsum(axis=0)
    logs = trend + (pattern + drift).ravel()[:length] + rng.normal(0, noise, length)
    outliers = rng.integers(length, size=rng.integers(5))
    logs[outliers] += rng.normal(0, 10 * noise, len(outliers))
    if rng.random() < 0.4:
        logs[rng.integers(length) :] += rng.normal(0, 15 * noise)
    return 100 * np.exp(logs)


def yearly_tariff(rng: np.random.Generator, length: int, period: int) -> np.ndarray:
    """A price to two decimals that moves once a year, and in some years not at all."""
    steps = np.zeros(length)
    moves = steps[rng.integers(period) :: period]
    moves[:] = rng.uniform(0.005, 0.12, len(moves))
    moves[2:] *= rng.random(len(moves) - 2) < rng.choice([0.3, 0.9, 1])
    return np.round(100 * np.exp(steps.cumsum()), 2)
