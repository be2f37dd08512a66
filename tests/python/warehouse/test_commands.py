import csv
import io
import json
import py_compile
import re
import shutil
import subprocess
import sys
import threading
import tomllib
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pandas as pd
import pytest
import yaml
from support import EXAMPLES, ROOT, query

from macromart.cli import COMMANDS, main
from macromart.errors import MacromartError
from macromart.warehouse.lineage import PageServer
from macromart.workspace import load_workspace

IMPORTS = """
import json, sys
from macromart.cli import main
try:
    status = main(sys.argv[1:])
except SystemExit as exit:
    status = exit.code
print(json.dumps([status, sorted({name.split(".")[0] for name in sys.modules})]))
"""


def run(capfd, *arguments):
    status = main([str(argument) for argument in arguments])
    return status, *capfd.readouterr()


@pytest.mark.parametrize(
    "arguments", [["--help"], ["read", "baskets/kazakhstan/prices.csv"], ["sql", "from marts.datasets"]]
)
def test_quick_commands_import_neither_dbt_nor_statsmodels(small, arguments):
    command = [sys.executable, "-c", IMPORTS, *arguments]
    output = subprocess.run(command, cwd=small, capture_output=True, text=True, check=True).stdout
    status, packages = json.loads(output.splitlines()[-1])
    assert status == 0
    assert "macromart" in packages
    assert not {"dbt", "dbt_common", "statsmodels"} & set(packages)


def test_version_is_the_packages(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert capsys.readouterr().out == f"macromart {version}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_in_the_manual(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"(?m)^  (--[\w-]+)", capsys.readouterr().out))
    section = (ROOT / "docs/commands.md").read_text().split(f"\n## {command}\n")[1].split("\n## ")[0]
    assert {flag for flag in flags if flag not in section} == set()


def test_the_bytecode_that_pip_leaves_among_the_examples_is_no_dataset(tmp_path, capfd, monkeypatch):
    installed, workspace = tmp_path / "installed", tmp_path / "office"
    shutil.copytree(EXAMPLES, installed / "examples", ignore=shutil.ignore_patterns(".*", "*.duckdb*"))
    py_compile.compile(installed / "examples/baskets/simulate.py", doraise=True)
    assert (installed / "examples/baskets/__pycache__").is_dir()
    monkeypatch.setattr("macromart.starter.init.project_root", lambda: installed)
    assert run(capfd, "init", workspace, "--examples")[0] == 0
    assert sorted(path.name for path in workspace.glob("baskets/*")) == ["kazakhstan", "kazakhstan_simulated"]


def test_init_never_overwrites(tmp_path, capfd):
    (tmp_path / "README.md").write_text("mine")
    (tmp_path / "baskets/kazakhstan").mkdir(parents=True)
    (tmp_path / "baskets/kazakhstan/prices.xlsx").write_text("mine")
    status, output, _ = run(capfd, "init", tmp_path, "--examples")
    assert status == 0
    assert "kept  baskets/kazakhstan\n" in output
    assert (tmp_path / "README.md").read_text() == "mine"
    assert [path.name for path in (tmp_path / "baskets/kazakhstan").iterdir()] == ["prices.xlsx"]
    for kind in ("baskets", "series", "accounts", "macromodels"):
        names = [{path.name for path in (root / kind).glob("*/")} for root in (tmp_path, EXAMPLES)]
        assert names[0] == names[1]
    assert run(capfd, "init", tmp_path / "README.md")[0] == 1


# What a new workspace gets beyond the example, whose figures stay those that were released.
NEWER = ("groups", "measures", "titles", "max_trim_pct")


def test_the_starters_settings_are_the_examples_and_its_commented_ones_are_valid(tmp_path):
    def settings(workspace):
        tables = load_workspace(workspace)
        return [tables[name].to_pylist()[0] for name in ("inflation_settings", "series_settings")]

    main(["init", str(tmp_path)])
    starters = settings(tmp_path)
    assert '"max_trim_pct":49' in starters[0]["settings"]
    for path in tmp_path.glob("*/*/settings.yml"):
        uncommented, count = re.subn(r"(?m)^( *)#(?=\w)", r"\1", path.read_text())
        assert count > 0
        path.write_text(uncommented)
    assert settings(tmp_path)[0] == starters[0]
    for path in tmp_path.glob("*/*/settings.yml"):
        recommended = {key: value for key, value in yaml.safe_load(path.read_text()).items() if key in NEWER}
        example = yaml.safe_load((EXAMPLES / path.relative_to(tmp_path)).read_text())
        path.write_text(yaml.safe_dump(example | recommended, sort_keys=False))
    assert settings(tmp_path) == starters


@pytest.mark.parametrize(("language", "meat"), [("en", "Meat"), ("ru", "Мясо")])
def test_the_template_and_a_prices_file_make_a_basket_of_66_subgroups(tmp_path, language, meat):
    main(["init", str(tmp_path)])
    basket = (tmp_path / f"templates/kazakhstan_{language}").rename(tmp_path / "baskets/mine")
    (basket / "settings.yml").write_text("values: mom_index\nweights: as_given\n")
    codes = pd.read_csv(basket / "weights.csv")["item_code"]
    rows = [f"{code},2019-{month:02d},100.{month}" for code in codes for month in range(1, 10)]
    (basket / "prices.csv").write_text("\n".join(["item_code,period,value", *rows]))
    items = load_workspace(tmp_path)["inflation_items"].to_pandas().query("dataset == 'mine'")
    subgroups = items[items["parent_code"].isin(items.loc[items["parent_code"] == "TOTAL", "item_code"])]
    assert len(subgroups) == 66
    assert meat in set(subgroups["name"])


def test_sql_prints_every_row_whole_when_redirected(small, capfd):
    status, output, _ = run(capfd, "sql", "select range, repeat('Я', 300) as text from range(500)", small)
    assert (status, output.count("Я" * 300)) == (0, 500)


def test_sql_prints_csv_in_which_text_is_no_formula(small, capfd, monkeypatch):
    sql = "select -1.5 as a, '=1+1' as a, 'x,\"y\"' as \"@b\", date '2020-01-01' as c, true as d, null as e"
    monkeypatch.setattr("sys.stdin", io.StringIO(sql))
    assert list(csv.reader(io.StringIO(run(capfd, "sql", "-", small, "--csv")[1]))) == [
        ["a", "a", "'@b", "c", "d", "e"],
        ["-1.5", "'=1+1", 'x,"y"', "2020-01-01", "true", ""],
    ]


def test_sql_changes_the_warehouse_only_with_the_write_flag(small, capfd):
    statement = "create table mine as select 1 as one"
    status, _, error = run(capfd, "sql", statement, small)
    assert status == 1
    assert "Add --write" in error
    assert run(capfd, "sql", statement, small, "--write")[0] == 0
    assert len(query(small, "from mine")) == 1


@pytest.mark.parametrize("command", [["sql", "select 1"], ["export"], ["publish", "a"]])
def test_a_missing_warehouse_gets_advice_and_is_not_created(tmp_path, capfd, command):
    status, _, error = run(capfd, *command, tmp_path)
    assert status == 1
    assert "Run `macromart build` first" in error
    assert not list(tmp_path.iterdir())


def test_docs_covers_the_marts_and_own_models_and_leaves_the_warehouse_alone(small, tmp_path):
    (small / "models").mkdir()
    (small / "models/mine.sql").write_text("select * from {{ ref('datasets') }}")
    before = (small / "warehouse.duckdb").read_bytes()
    assert main(["docs", str(small), "--output", str(tmp_path / "site.html")]) == 0
    page = (tmp_path / "site.html").read_text()
    assert '"model.workspace.mine": ["model.macromart.datasets"]' in page
    assert '"type": "VARCHAR"' in page
    assert '"send_anonymous_usage_stats": false' in page
    assert (small / "warehouse.duckdb").read_bytes() == before


def test_the_docs_server_gives_only_its_page_and_only_to_this_machine():
    def get(path):
        connection = HTTPConnection(urlsplit(server.address).netloc)
        connection.request("GET", path)
        with connection.getresponse() as response:
            return response.status, response.read()

    with PageServer(0) as server:
        server.page = b"<p>lineage"
        threading.Thread(target=server.serve_forever).start()
        try:
            assert server.server_address[0] == "127.0.0.1"
            assert get("/") == (200, b"<p>lineage")
            assert get("/warehouse.duckdb")[0] == 404
            with pytest.raises(MacromartError, match="Give another --port"):
                PageServer(server.server_port)
        finally:
            server.shutdown()
