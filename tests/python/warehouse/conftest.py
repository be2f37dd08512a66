"""A cut-down dbt project, on which a build takes two seconds and still goes through all of `build`."""

import shutil

import pytest
from support import EXAMPLES, ROOT, copy_folder

from macromart.warehouse.build import build

KEPT = [
    "dbt_project.yml",
    "profiles.yml",
    "macros/generate_schema_name.sql",
    "macros/generic_tests/grain.sql",
    "macros/materializations.sql",
    "models/marts/_shared.md",
    "models/marts/_workspace.yml",
    "models/marts/datasets.sql",
    "models/staging/_workspace.yml",
    "models/staging/stg_workspace__datasets.sql",
    "models/staging/stg_workspace__problems.sql",
]


@pytest.fixture(scope="session")
def small_project(tmp_path_factory):
    project = tmp_path_factory.mktemp("project") / "проект d'essai"
    for name in KEPT:
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, project / name)
    (project / "models/marts/problems.sql").write_text(
        "select dataset, domain, subject, severity, message, code from {{ ref('stg_workspace__problems') }}"
    )
    (project / "seeds").mkdir()
    (project / "seeds/numbers.csv").write_text("number\n1\n")
    return project


@pytest.fixture(scope="session")
def first_small_build(small_project, tmp_path_factory):
    workspace = tmp_path_factory.mktemp("first")
    copy_folder(EXAMPLES / "baskets/kazakhstan", workspace / "baskets/kazakhstan")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("macromart.warehouse.runner.project_root", lambda: small_project)
        build(workspace)
    return workspace


@pytest.fixture
def small(first_small_build, small_project, tmp_path, monkeypatch):
    """A built workspace of one basket, copied from where it was built to an awkward path."""
    monkeypatch.setattr("macromart.warehouse.runner.project_root", lambda: small_project)
    return shutil.copytree(first_small_build, tmp_path / 'Отчёт {{ 1 }} "ИПЦ" d\'or [2026] #1 100%')
