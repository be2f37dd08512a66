import re
import runpy

from support import ROOT, query


def test_the_tables_page_is_current():
    page = runpy.run_path(str(ROOT / "docs/write_tables.py"))["page"]()
    is_current = (ROOT / "docs/tables.md").read_text("utf-8") == page
    assert is_current, "Run `python docs/write_tables.py`."


def test_the_warehouse_stores_every_description_that_the_page_gives(examples):
    page = runpy.run_path(str(ROOT / "docs/write_tables.py"))["page"]().replace(r"\|", "|")
    described = set()
    for section in page.split("\n### marts.")[1:]:
        mart, _, description = section.splitlines()[:3]
        columns = re.findall(r"(?m)^\| \**`(\w+)`\** \| [^|]+ \| (.+) \|$", section)
        described |= {(mart, "", description), *((mart, *column) for column in columns)}
    comments = query(
        examples,
        """
        select table_name, '', comment from duckdb_tables() where schema_name = 'marts'
        union all
        select view_name, '', comment from duckdb_views() where schema_name = 'marts'
        union all
        select table_name, column_name, comment from duckdb_columns() where schema_name = 'marts'
        """,
    ).fillna("")
    assert {(mart, column, " ".join(text.split())) for mart, column, text in comments.to_numpy()} == described
