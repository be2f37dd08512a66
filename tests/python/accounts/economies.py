"""Small economies for the tests of the accounts."""

import numpy as np
import pandas as pd
import yaml

COLUMNS = ["dimension", "code", "period", "value"]


def label(position, frequency=4):
    year, period = divmod(position, frequency)
    return f"{2020 + year}-Q{period + 1}" if frequency == 4 else f"{2020 + year}-{period + 1:02d}"


def quarters(frequency=4, **dimensions):
    """A preliminary table from 2020 on: quarters(product={"A": [1, 2, 3, 4]})."""
    rows = [
        (dimension, code, label(position, frequency), float(value))
        for dimension, codes in dimensions.items()
        for code, values in codes.items()
        for position, value in enumerate(values)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def margins(**dimensions):
    table = quarters(**dimensions)
    return table.assign(period=(2020 + table.groupby(["dimension", "code"]).cumcount()).astype(str))


def economy(seed=0, frequency=4, years=3, extra=2, noise=0.03, products=4, industries=3):
    """Preliminary figures that are the true margins times noise, and the true annual matrix."""
    random = np.random.default_rng(seed)
    shape = products, industries, years * frequency + extra
    truth = random.lognormal(4, 1, (*shape[:2], 1)) * random.lognormal(0, 0.2, shape)
    seen = {
        dimension: {
            f"{dimension[0].upper()}{row}": values * random.lognormal(0, noise, shape[2])
            for row, values in enumerate(truth.sum(axis=axis))
        }
        for dimension, axis in (("product", 1), ("industry", 0))
    }
    cells = truth[:, :, : years * frequency].reshape(*shape[:2], years, frequency).sum(axis=3)
    rows = [(f"P{n}", f"I{m}", str(2020 + year), value) for (n, m, year), value in np.ndenumerate(cells)]
    return quarters(frequency, **seen), pd.DataFrame(rows, columns=["product", "industry", "period", "value"])


def margins_of(matrix):
    sums = [
        matrix.groupby([matrix[dimension].rename("code"), "period"])["value"]
        .sum()
        .reset_index()
        .assign(dimension=dimension)
        for dimension in ("product", "industry")
    ]
    return pd.concat(sums, ignore_index=True)[COLUMNS]


def awkward_economy(seed):
    """Valid input with a random mix of zeros, negatives, sparse cells, absent codes and ragged ends."""
    random = np.random.default_rng(seed)
    frequency = random.choice([4, 4, 12])
    preliminary, annual = economy(seed, frequency, random.integers(1, 5), noise=random.choice([0.02, 1]))
    annual.loc[random.random(len(annual)) < random.choice([0, 0.5]), "value"] = 0
    for table, factor in ((preliminary, 0), (preliminary, -1), (annual, -1)):
        table.loc[random.random(len(table)) < random.choice([0, 0, 0.1]), "value"] *= factor
    if random.random() < 0.3:
        preliminary = preliminary[preliminary["code"] != random.choice(["P0", "I0"])]
    if random.random() < 0.3:
        preliminary = preliminary.iloc[:-1]
    return preliminary, margins_of(annual) if random.random() < 0.2 else annual


def without(table, code, *periods):
    is_dropped = (table["code"] == code) & (table["period"].isin(periods) if periods else True)
    return table[~is_dropped]


def wide(table, dimension, column="reconciled"):
    """Code by period."""
    return table[table["dimension"] == dimension].pivot(index="code", columns="period", values=column)


def write_dataset(workspace, name, preliminary, annual, **settings):
    folder = workspace / "accounts" / name
    folder.mkdir(parents=True, exist_ok=True)
    preliminary.to_csv(folder / "preliminary.csv", index=False)
    annual.to_csv(folder / "annual.csv", index=False)
    if settings:
        (folder / "settings.yml").write_text(yaml.safe_dump(settings))
    return folder
