"""The SQL models in a workspace's `models/` folder.

dbt gets a copy of them as a package. A second model path would not do: dbt writes a compiled model to
its target folder joined with the model's path, which for a path outside the project is the source itself.
"""

import shutil
from collections.abc import Set
from pathlib import Path
from typing import Any

from macromart.errors import Fault, InputError
from macromart.paths import scratch_folder

PACKAGE = "workspace"

_PROJECT = f"name: {PACKAGE}\nmodels:\n  {PACKAGE}:\n    +materialized: table\n"


def stage_own_models(workspace: Path) -> Path | None:
    """The folder of dbt packages that holds the copy, or None if the workspace has no models."""
    packages = scratch_folder(workspace) / "packages"
    shutil.rmtree(packages, ignore_errors=True)
    if not any(path.suffix in (".sql", ".py") for path in (workspace / "models").rglob("[!.]*")):
        return None
    hidden = shutil.ignore_patterns(".*")
    shutil.copytree(
        workspace / "models", packages / PACKAGE / "models", ignore=hidden, copy_function=shutil.copyfile
    )
    (packages / PACKAGE / "dbt_project.yml").write_text(_PROJECT)
    return packages


def check_own_models(nodes: list[Any], analysts_relations: Set[tuple[str, str]]) -> None:
    """Refuse a model that would replace or hide one of the project's, or a table that the analyst made."""
    built_in = [node for node in nodes if node.package_name != PACKAGE]
    names = {node.name.lower() for node in built_in}
    taken = set(map(relation_of, built_in))
    faults = []
    for node in nodes:
        if node.package_name != PACKAGE:
            continue
        schema, alias = relation_of(node)
        if node.name.lower() in names:
            message, remedy = f"macromart has a model called {node.name} already.", "Rename the file."
        elif (schema, alias) in taken:
            message, remedy = f"The model would replace {schema}.{alias}.", "Choose another alias."
        elif schema in ("raw", "meta"):
            message, remedy = f"The schema {schema} belongs to the build.", "Choose another schema."
        elif (schema, alias) in analysts_relations:
            message = f"The model would replace {schema}.{alias}, which no build made."
            remedy = "Rename the file, or drop that table."
        else:
            continue
        faults.append(Fault(node.original_file_path, "", message, remedy))
    if faults:
        raise InputError(faults)


def relation_of(node: Any) -> tuple[str, str]:
    """The schema and name of a model, seed or source."""
    return node.schema.lower(), node.identifier.lower()
