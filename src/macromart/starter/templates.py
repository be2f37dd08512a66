"""Kazakhstan's 66 subgroups as the `items` and `weights` files of a basket."""

import pandas as pd

from macromart.paths import project_root

_ROOT = "TOTAL"
_GROUP_NAMES = {
    _ROOT: {"en": "All goods and services", "ru": "Все товары и услуги"},
    "food": {"en": "Food", "ru": "Продовольственные товары"},
    "goods": {"en": "Non-food goods", "ru": "Непродовольственные товары"},
    "services": {"en": "Services", "ru": "Платные услуги"},
}


def kazakhstan_templates() -> dict[str, dict[str, bytes]]:
    """A folder of files per language. The subgroups are at depth 2, the default `subgroup_depth`."""
    seed = pd.read_csv(project_root() / "seeds" / "kazakhstan_subgroups.csv", dtype=str)
    weights = pd.DataFrame(
        {"item_code": seed["subgroup_code"], "period": "2019", "weight": seed["weight_2019_pct"]}
    )
    return {
        f"templates/kazakhstan_{language}": {
            "items.csv": _for_excel(_items(seed, language)),
            "weights.csv": _for_excel(weights),
        }
        for language in ("en", "ru")
    }


def _items(seed: pd.DataFrame, language: str) -> pd.DataFrame:
    groups = [(code, names[language], "" if code == _ROOT else _ROOT) for code, names in _GROUP_NAMES.items()]
    subgroups = seed[["subgroup_code", f"name_{language}", "section"]].itertuples(index=False)
    return pd.DataFrame([*groups, *subgroups], columns=["item_code", "name", "parent_code"])


def _for_excel(table: pd.DataFrame) -> bytes:
    """Without the byte-order mark, Excel shows Cyrillic as gibberish."""
    return table.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
