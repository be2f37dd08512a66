"""The first parse in another process, and builds that follow one another in one."""

import inspect
import subprocess
import sys

import pytest
from support import EXAMPLES, copy_folder, macromart, query

from macromart.errors import MacromartError
from macromart.warehouse.build import build
from macromart.workers import usable_cores

# Prints, for each parse in the building process itself, whether dbt could use the one that it found saved.
WATCHED_BUILD = """
import sys
from macromart.warehouse import update
from macromart.warehouse.build import build

def start_dbt(*arguments, start=update.Update._start_dbt):
    from dbt.parser.manifest import ManifestLoader
    def load(loader, load=ManifestLoader.load):
        print("saved" if loader.saved_manifest else "anew")
        return load(loader)
    ManifestLoader.load = load
    start(*arguments)
    sys.exit()

update.Update._start_dbt = start_dbt
build(sys.argv[1])
"""


@pytest.fixture
def workspace(tmp_path):
    copy_folder(EXAMPLES / "macromodels/klein", tmp_path / "macromodels/klein")
    (tmp_path / "models").mkdir()
    return tmp_path


@pytest.mark.skipif(usable_cores() < 2, reason="There is no core to spare.")
def test_the_first_build_takes_over_the_parse_of_a_worker(workspace):
    (workspace / "models/mine.sql").write_text("select * from {{ ref('macro_paths') }}")
    run = subprocess.run([sys.executable, "-c", WATCHED_BUILD, workspace], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("saved\n", "")


def test_a_model_that_the_first_parse_refuses_is_named_once(workspace):
    (workspace / "models/mine.sql").write_text("select * from {{ ref('absent') }}")
    result = macromart("build", workspace, check=False)
    assert result.returncode == 1
    assert result.stderr.count("models/mine.sql") == 1 and "Traceback" not in result.stderr


def test_a_parse_that_a_killed_worker_saved_by_half_is_made_again(small):
    saved = small / ".macromart/target/partial_parse.msgpack"
    saved.write_bytes(saved.read_bytes()[:5000])
    build(small, full=True)
    assert query(small, "from marts.datasets")["dataset"].tolist() == ["kazakhstan"]
    assert saved.stat().st_size > 5000


def test_dbt_does_not_search_the_stack_for_its_growing_list_of_flags(small, monkeypatch):
    searches = []
    monkeypatch.setattr(inspect, "stack", lambda *arguments: searches.append(arguments) or [])
    build(small, full=True)
    assert searches == []


def test_a_link_to_a_path_that_dbt_would_cut_short_is_named(small, tmp_path):
    (tmp_path / "#2").mkdir()
    link = small / "warehouse.duckdb"
    link.symlink_to(link.rename(tmp_path / "#2" / link.name))
    with pytest.raises(MacromartError, match="links to a path with # in it"):
        build(small, full=True)


def test_a_path_that_duckdb_cannot_write_to_is_named(small, tmp_path):
    with pytest.raises(MacromartError, match="as the path has a"):
        build(small.rename(tmp_path / "final?"), full=True)
