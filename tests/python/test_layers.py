"""The rules of docs/architecture.md, checked on dbt's manifest and on the package's imports."""

import ast
import re
from collections import Counter
from importlib import import_module

import pytest
from dbt.contracts.graph.manifest import Manifest
from dbt.parser.manifest import extended_mashumuro_decoder
from support import ROOT, query

from macromart.adapters import Adapter
from macromart.warehouse.project import domain_of

SHARED = {
    "collector",
    "errors",
    "interrupts",
    "paths",
    "periods",
    "problems",
    "progress",
    "settings",
    "settings_faults",
    "sql",
    "wording",
    "workers",
}
DOMAINS = ("inflation", "series", "accounts", "macro")
METHODS = {
    "seasonal": set(),
    "regarima": {"seasonal"},
    "x13": set(),
    "calendars": set(),
    "series": {"accounts", "calendars", "regarima", "seasonal", "x13"},
    "inflation": {"calendars", "regarima", "seasonal"},
    "accounts": set(),
    "macro": set(),
}
MAY_IMPORT = METHODS | {
    "reader": set(),
    "importer": {"reader", "series", "x13"},
    "releases": {"tables"},
    "adapters": {*METHODS, "tables"},
    "workspace": {*METHODS, "reader", "releases", "tables"},
    "warehouse": {"workspace", "reader", "releases", "x13"},
    "export": {"warehouse"},
    "starter": {"workspace"},
    "cli": {"export", "importer", "reader", "releases", "starter", "warehouse", "workspace"},
}


@pytest.fixture(scope="module")
def manifest(examples):
    saved = examples / ".macromart" / "target" / "partial_parse.msgpack"
    return Manifest.from_msgpack(saved.read_bytes(), decoder=extended_mashumuro_decoder)


@pytest.fixture(scope="module")
def models(manifest):
    found = [node for node in manifest.nodes.values() if node.resource_type == "model"]
    assert len(found) == len([*ROOT.glob("models/**/*.sql"), *ROOT.glob("python_models/**/*.py")])
    return found


def test_every_model_seed_and_source_is_described(manifest):
    nodes = [node for node in manifest.nodes.values() if node.is_refable]
    assert [node.name for node in [*nodes, *manifest.sources.values()] if not node.description] == []


def test_every_model_has_a_key_test(manifest, models):
    tests = [node for node in manifest.nodes.values() if hasattr(node, "test_metadata")]
    keyed = {test.attached_node for test in tests if test.test_metadata.name == "grain"}
    assert [model.name for model in models if model.unique_id not in keyed] == []


def test_every_mart_has_a_contract_a_dataset_and_described_columns(models):
    for mart in (model for model in models if model.schema == "marts"):
        assert mart.contract.enforced and "dataset" in mart.columns, mart.name
        assert [name for name, column in mart.columns.items() if not column.description] == [], mart.name


def test_each_source_is_read_once_and_by_staging_alone(manifest, models):
    reads = [
        (model, parent) for model in models for parent in model.depends_on.nodes if parent in manifest.sources
    ]
    assert {model.schema for model, _ in reads} == {"staging"}
    assert Counter(source for _, source in reads) == dict.fromkeys(manifest.sources, 1)


def test_names_tell_the_layer_and_staging_reads_no_later_one(manifest, models):
    for model in models:
        assert model.schema == {"stg": "staging", "int": "intermediate"}.get(
            model.name.split("_")[0], "marts"
        )
        parents = [manifest.nodes[name].schema for name in model.depends_on.nodes if name in manifest.nodes]
        assert model.schema != "staging" or set(parents) <= {"staging", "reference"}, model.name


def test_a_domain_can_be_built_alone_and_by_dataset(manifest, models, examples):
    nodes = manifest.nodes | manifest.sources
    keyed = query(examples, "select table_name from duckdb_columns() where column_name = 'dataset'")
    for model in filter(domain_of, models):
        assert re.match(rf"(stg_|int_)?{domain_of(model)}(_|$)", model.name), model.name
        assert model.name in set(keyed["table_name"]), model.name
        for parent in (nodes[name] for name in model.depends_on.nodes):
            is_common = parent.resource_type == "seed" or parent.name == "stg_workspace__datasets"
            assert is_common or domain_of(parent) == domain_of(model), model.name
    # A test that spans domains would be in no pass.
    for test in (node for node in manifest.nodes.values() if node.resource_type == "test"):
        assert len({domain_of(nodes[name]) for name in test.depends_on.nodes}) == 1, test.name


def test_every_model_before_the_marts_is_used(models):
    used = {parent for model in models for parent in model.depends_on.nodes}
    assert [model.name for model in models if model.schema != "marts" and model.unique_id not in used] == []


def test_python_models_are_only_wiring(models):
    for model in (model for model in models if model.language == "python"):
        logic = (ast.For, ast.While, ast.If, ast.BinOp)
        assert not any(isinstance(node, logic) for node in ast.walk(ast.parse(model.raw_code))), model.name


def imports(folder):
    """The top-level packages, and the parts of macromart, that a folder's modules import."""
    names = set()
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    own = {name.split(".")[1] for name in names if name.startswith("macromart.")}
    return {name.split(".")[0] for name in names}, own


@pytest.mark.parametrize(
    "package", sorted(path.parent.name for path in ROOT.glob("src/macromart/*/__init__.py"))
)
def test_imports_run_one_way(package):
    outside, own = imports(ROOT / "src" / "macromart" / package)
    assert own <= {package, *SHARED, *MAY_IMPORT[package]}
    assert package not in METHODS or not outside & {"dbt", "duckdb", "pyarrow", "streamlit", "yaml"}


def test_the_viewer_imports_no_method():
    outside, own = imports(ROOT / "streamlit_app")
    assert "streamlit" in outside
    assert not own & set(METHODS) and not outside & {"dbt", "scipy", "statsmodels"}


def source_trees(*folders):
    return [
        (path, ast.parse(path.read_bytes())) for folder in folders for path in sorted(folder.rglob("*.py"))
    ]


def test_a_method_knows_nothing_of_datasets():
    for path, tree in source_trees(*(ROOT / "src" / "macromart" / package for package in METHODS)):
        words = {getattr(node, key, None) for node in ast.walk(tree) for key in ("id", "arg", "attr")}
        words |= {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        assert not words & {"dataset", "datasets", "dbt", "mart", "marts"}, path


def test_each_python_model_runs_an_adapter_of_its_domain():
    for path, tree in source_trees(ROOT / "python_models"):
        [line] = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
        assert line.module == f"macromart.adapters.{path.parent.name}", path
        assert isinstance(getattr(import_module(line.module), line.names[0].name), Adapter), path
    assert {path.name for path in (ROOT / "python_models").iterdir()} == set(DOMAINS)


def test_an_adapter_records_no_problem_of_its_own():
    assert "problems" not in imports(ROOT / "src" / "macromart" / "adapters")[1]


def reads_a_sentence(node):
    """Whether a node compares or searches a `message`, `reason` or `findings`."""

    def is_sentence(value):
        while isinstance(value, ast.Attribute) and value.attr == "str":
            value = value.value
        key = value.slice if isinstance(value, ast.Subscript) else value
        name = getattr(key, "attr", None) or getattr(key, "id", None) or getattr(key, "value", None)
        return name in ("message", "reason", "findings")

    if isinstance(node, ast.Compare):
        is_presence_test = isinstance(node.ops[0], ast.Is | ast.IsNot)
        return not is_presence_test and any(map(is_sentence, [node.left, *node.comparators]))
    searches = ("startswith", "endswith", "contains", "eq", "ne", "isin", "match", "find")
    return isinstance(node, ast.Attribute) and node.attr in searches and is_sentence(node.value)


def test_no_logic_reads_a_sentence():
    found = {
        path.relative_to(ROOT).as_posix()
        for path, tree in source_trees(ROOT / "src", ROOT / "streamlit_app")
        if any(map(reads_a_sentence, ast.walk(tree)))
    }
    # One translates stored releases, and the other dbt's own errors.
    assert found == {"src/macromart/releases/upgrades.py", "src/macromart/warehouse/failures.py"}
    for path in [
        *ROOT.glob("models/**/*.sql"),
        *ROOT.glob("macros/**/*.sql"),
        *ROOT.glob("tests/dbt/**/*.sql"),
    ]:
        comparison = r"\b(message|reason|findings)\s*(=|!=|<>|(not )?(i?like|in)\b)"
        assert not re.search(comparison, path.read_text("utf-8")), path


def test_no_two_classes_share_a_name():
    trees = source_trees(ROOT / "src")
    names = Counter(node.name for _, tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
