import shutil
import subprocess
import sys
import zipfile

from support import ROOT

CARRIED = ["dbt_project.yml", "profiles.yml", "examples", "macros", "models", "python_models", "seeds"]
CARRIED += ["streamlit_app", "tests/dbt"]
LEFTOVERS = [
    "examples/warehouse.duckdb",
    "examples/warehouse.duckdb.wal",
    "examples/.macromart/target/partial_parse.msgpack",
    "examples/exports/macromart.xlsx",
    "examples/releases/a/manifest.json",
    "python_models/__pycache__/a.pyc",
]


def files_in(root, name):
    paths = [root / name, *(root / name).rglob("*")]
    return {path.relative_to(root).as_posix() for path in paths if path.is_file()}


def test_the_wheel_carries_the_whole_project_and_nothing_that_a_build_leaves(tmp_path):
    source = tmp_path / "source"
    generated = shutil.ignore_patterns(".*", "__pycache__", "*.duckdb*", "exports", "target", "logs", "dist")
    shutil.copytree(ROOT, source, ignore=generated)
    shutil.rmtree(source / "examples/releases", ignore_errors=True)
    expected = {name.removeprefix("src/") for name in files_in(source, "src/macromart")}
    expected |= {f"macromart/_project/{name}" for part in CARRIED for name in files_in(source, part)}
    for name in LEFTOVERS:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).touch()

    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=source, check=True)
    [wheel] = (source / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected
