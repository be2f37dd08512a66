"""Write tables.md from the marts' YAML: `python docs/write_tables.py`. A test keeps the page current."""

import re
from pathlib import Path

import yaml

DOCS = Path(__file__).resolve().parent
MODELS = DOCS.parent / "models"
SECTIONS = {
    "": "Workspace",
    "inflation": "Inflation",
    "series": "Series",
    "accounts": "Accounts",
    "macro": "Macromodels",
    "releases": "Releases",
}
INTRODUCTION = """\
<!-- Written by docs/write_tables.py from the YAML in models/marts. Edit that and run the script. -->

# Tables

The results are the tables of the schema `marts`, listed here. Their names, columns and types are the
public interface. The schemas `raw`, `staging`, `intermediate` and `reference` hold the steps before them
and may change.

Every mart has `dataset`, the name of the dataset's folder. A `period` is dated by the day it begins.
A column that ends in `_pct` is in percent, and one that ends in `_pp` in percentage points. Columns in bold
identify a row.

The same descriptions are stored in the warehouse as comments:

```sql
select column_name, data_type, comment
from duckdb_columns()
where schema_name = 'marts' and table_name = 'inflation'
```
"""


def page() -> str:
    text = "".join(path.read_text("utf-8") for path in MODELS.rglob("*.md"))
    blocks = dict(re.findall(r"{% docs (\w+) %}(.*?){% enddocs %}", text, re.DOTALL))

    def meaning(entry: dict) -> str:
        text = re.sub(r"{{ doc\(.(\w+).\) }}", lambda match: blocks[match[1]], entry["description"])
        return " ".join(text.split()).replace("|", r"\|")

    index, details = ["| Domain | Marts |", "|---|---|"], []
    for folder, title in SECTIONS.items():
        files = (MODELS / "marts" / folder).glob("*.yml")
        marts = [mart for path in files for mart in yaml.safe_load(path.read_bytes()).get("models", [])]
        marts.sort(key=lambda mart: mart["name"])
        links = ", ".join(f"[{mart['name']}](#marts{mart['name']})" for mart in marts)
        index.append(f"| {title} | {links} |")
        details += ["", f"## {title}"]
        for mart in marts:
            details += ["", f"### marts.{mart['name']}", "", meaning(mart), ""]
            details += ["| Column | Type | Meaning |", "|---|---|---|"]
            for column in mart["columns"]:
                bold = "**" if column["name"] in _grain(mart) else ""
                details.append(
                    f"| {bold}`{column['name']}`{bold} | {column['data_type']} | {meaning(column)} |"
                )
    return "\n".join([INTRODUCTION, *index, *details, ""])


def _grain(mart: dict) -> list[str]:
    return next(test["grain"]["arguments"]["columns"] for test in mart["data_tests"] if "grain" in test)


if __name__ == "__main__":
    (DOCS / "tables.md").write_text(page(), "utf-8")
