"""The dbt project as a build sees it: one part per domain, the shared models, and the workspace's own."""

from collections.abc import Collection, Iterable, Set
from pathlib import Path
from typing import Any

from macromart.paths import KINDS, scratch_folder
from macromart.warehouse.access import Connection
from macromart.warehouse.display import Display
from macromart.warehouse.draft import connect_draft
from macromart.warehouse.failures import raise_failures
from macromart.warehouse.grain import GRAIN_SELECTOR, failed_grain_tests
from macromart.warehouse.own_models import PACKAGE, relation_of
from macromart.warehouse.runner import Dbt


def domain_of(node: Any) -> str | None:
    """None for the models that gather the domains' results, such as `problems`, and for seeds."""
    # A raw table's name begins with its domain, and a model lies in its domain's folder.
    name = node.name.split("_")[0] if node.resource_type == "source" else node.fqn[-2]
    return name if name in KINDS.values() and node.resource_type != "seed" else None


class Project:
    def __init__(self, workspace: Path, draft: Path, scheduler: str | None, display: Display) -> None:
        self._display = display
        self._log = scratch_folder(workspace) / "failure.log"
        self._log.unlink(missing_ok=True)
        self._dbt = Dbt(workspace, draft, scheduler)
        self._manifest = self._dbt.parse()
        self.models = [node for node in self._manifest.nodes.values() if node.is_refable]
        self.own = [node for node in self.models if node.package_name == PACKAGE]
        self.built_in = [node for node in self.models if node.package_name != PACKAGE]
        self.sources = [node for node in self._manifest.sources.values() if node.package_name != PACKAGE]

    def tables_of(self, domain: str) -> list[tuple[str, str]]:
        """The tables that hold the rows of the domain's datasets."""
        stored = [node for node in self.built_in if node.config.materialized == "table"]
        return [relation_of(node) for node in [*stored, *self.sources] if domain_of(node) == domain]

    def of_domains(self, domains: Collection[str]) -> list[Any]:
        """Their models, with the seeds and the shared staging that those read."""
        models = [node for node in self.built_in if domain_of(node) in domains]
        parents = {parent for node in models for parent in node.depends_on.nodes}
        return models + [node for node in self.built_in if node.unique_id in parents and not domain_of(node)]

    def shared(self, changed_domains: Set[str], changed_sources: Set[str]) -> list[Any]:
        """The shared models that those domains' tables, or those raw tables, lead to."""
        stale = {node.unique_id for node in self.built_in if domain_of(node) in changed_domains}
        stale |= {node.unique_id for node in self.sources if node.name in changed_sources}
        waiting = [node for node in self.built_in if node.resource_type == "model" and not domain_of(node)]
        found: list[Any] = []
        while reached := [node for node in waiting if stale.intersection(node.depends_on.nodes)]:
            found += reached
            stale |= {node.unique_id for node in reached}
            waiting = [node for node in waiting if node.unique_id not in stale]
        return found

    def sources_of(self, models: Iterable[Any]) -> list[Any]:
        parents = {parent for node in models for parent in getattr(node.depends_on, "nodes", [])}
        return [node for node in self.sources if node.unique_id in parents]

    def run_models(self, models: Iterable[Any], database: Path) -> None:
        # dbt searches the project once for each selector, so a domain's models are named by folder.
        selectors = {".".join(node.fqn[:-1] if domain_of(node) else node.fqn) for node in models}
        if not selectors:
            return
        select = " ".join(f"fqn:{selector}" for selector in sorted(selectors))
        results = self._build(select, f"package:{PACKAGE} {GRAIN_SELECTOR}", database)
        built = [result.node for result in results if result.status == "success"]
        with connect_draft(database) as connection:
            # First, since a repeated key may be why a later model failed.
            self._report([*failed_grain_tests(self._manifest, built, connection), *results], connection)

    def run(self, select: str | None, database: Path, *, own: bool = False) -> list[Any]:
        """Build and test that selection of the project's models, or of the workspace's. Raises on failure."""
        results = self._build(select, f"package:{'macromart' if own else PACKAGE}", database)
        with connect_draft(database) as connection:
            self._report(results, connection)
        return [result.node for result in results if result.node.resource_type != "operation"]

    def _build(self, select: str | None, exclude: str, database: Path) -> list[Any]:
        arguments = ["build", "--no-write-json", "--exclude", exclude]
        arguments += ["--exclude-resource-type", "unit_test", "--indirect-selection", "cautious"]
        arguments += ["--select", select] if select else []
        return self._dbt.invoke(
            *arguments, database=database, manifest=self._manifest, on_event=self._display.on_event
        ).results

    def _report(self, results: list[Any], connection: Connection) -> None:
        raise_failures(results, connection, self._log)
        for result in results:
            if result.status == "warn":
                self._display.say(f"Warning: the check {result.node.name} found {result.failures} rows.")
