"""The files of a dataset under `baskets/`."""

import pandas as pd

from macromart.inflation.settings import BasketSettings
from macromart.reader import TableSpec
from macromart.tables import Columns, Problem, Rows
from macromart.workspace import basket_checks as checks
from macromart.workspace.basket_release import RELEASED_CHOICES, released_choices
from macromart.workspace.basket_tree import ItemTree, read_tree
from macromart.workspace.folder import DatasetFolder

PRICES = TableSpec(keys=("item_code",))
WEIGHTS = TableSpec(keys=("item_code",), value="weight")
ITEMS = TableSpec(keys=("item_code",), value=None, has_period=False, texts=("name", "parent_code"))
OFFICIAL = TableSpec(keys=("measure",))

TABLES: dict[str, Columns] = {
    "settings": {"settings": "text"},
    "items": {"item_code": "text", "name": "text", "parent_code": "text"},
    "prices": {"item_code": "text", "period": "date", "value": "double"},
    "weights": {"item_code": "text", "period": "date", "weight": "double"},
    "official": {"measure": "text", "period": "date", "value": "double"},
    "exclusions": {"measure": "text", "code": "text"},
    "released_choices": RELEASED_CHOICES,
}


def load(folder: DatasetFolder) -> dict[str, Rows]:
    settings = folder.settings(BasketSettings)
    prices = folder.table("prices", PRICES)
    weights = folder.table("weights", WEIGHTS)
    items = folder.table("items", ITEMS)
    official = folder.table("official", OFFICIAL, required=False)
    tree = None if items is None else read_tree(folder, items)

    if prices is not None:
        checks.check_prices(folder, prices, settings)
    if weights is not None:
        checks.check_weights(folder, weights, settings)
    if official is not None and settings is not None:
        checks.check_official(folder, official, settings)
    if tree is None or prices is None or weights is None:
        return {}

    prices, weights = _without_aggregates(folder, tree, prices, weights)
    checks.check_codes(folder, tree, prices, weights)
    if settings is None:
        return {}
    checks.check_named_codes(folder, tree, set(prices["item_code"].unique()), settings)
    if not folder.faults:
        checks.check_months(folder, prices, weights, settings)
    return {
        "settings": [(settings.model_dump_json(),)],
        "items": tree.rows(),
        "prices": prices,
        "weights": weights,
        "official": [] if official is None else official,
        "exclusions": [(name, code) for name, codes in settings.exclusions.items() for code in set(codes)],
        "released_choices": released_choices(folder) if settings.refresh == "yearly" else [],
    }


def _without_aggregates(
    folder: DatasetFolder, tree: ItemTree, prices: pd.DataFrame, weights: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """An item is a priced code with no priced code below it. Counting the others would count twice."""
    priced, weighted = set(prices["item_code"].unique()), set(weights["item_code"].unique())
    aggregates = {ancestor for code in priced for ancestor in tree.path(code)[:-1]}
    items = priced - aggregates
    details = {code for code in weighted - priced if items.intersection(tree.path(code))}
    unused = (aggregates & (priced | weighted)) | details
    if not unused:
        return prices, weights
    message = (
        f"The rows of {len(unused)} codes above or below the priced items in the tree are not used, "
        f"among them {', '.join(sorted(unused)[:3])}."
    )
    folder.problems.append(Problem("items", "info", message))
    return prices[~prices["item_code"].isin(unused)], weights[~weights["item_code"].isin(unused)]
