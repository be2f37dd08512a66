"""Bring a draft of the warehouse up to date with the workspace's files."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from macromart.collector import without_collection
from macromart.errors import MacromartError
from macromart.paths import Dataset, list_datasets, x13_cache_folder
from macromart.releases.raw import load_releases
from macromart.warehouse.access import mart_names, relations
from macromart.warehouse.checksums import are_intact, checksums
from macromart.warehouse.display import Display
from macromart.warehouse.draft import connect_draft
from macromart.warehouse.inputs import Inputs
from macromart.warehouse.own_models import (
    are_self_contained,
    check_new_marts,
    check_own_models,
    code_in_models,
    relation_of,
)
from macromart.warehouse.record import built_relations, drop_relations, start_record, write_record
from macromart.warehouse.sources import serving
from macromart.warehouse.state import UNSETTLED, BuildState, is_untouched, read_state, survey, write_state
from macromart.wording import first_few
from macromart.workspace.load import RawTables, load_workspace
from macromart.x13.cache import RunCache

if TYPE_CHECKING:
    from macromart.warehouse.project import Project

_OWN_MODELS = "Building the workspace's own models"
# Their cause, such as a lack of memory, may be gone by the next build.
_UNFORESEEN = ["dataset_failed", "series_failed"]
# These hold a history that no build could make again.
_HISTORIES = ("incremental", "snapshot")


class Update:
    def __init__(
        self,
        workspace: Path,
        draft: Path,
        scheduler: str | None,
        display: Display,
        wait_for_parse: Callable[[], None],
    ) -> None:
        self._workspace, self._draft, self._scheduler, self._display = workspace, draft, scheduler, display
        self._wait_for_parse = wait_for_parse
        self._state = survey(workspace)
        self._computed: list[Dataset] = []

    def changes(self, *, full: bool) -> bool:
        """Compute what has changed, or with `full` everything. Returns whether there was anything to do."""
        state, record = self._state, start_record(None)
        last = None if full else self._usable_state()
        # Releases first: datasets take their frozen choices from the latest one.
        released = {} if last and last.releases == state.releases else load_releases(self._workspace)
        inputs = Inputs(self._workspace, self._draft, state, last)
        inputs.read_ready()
        has_results_to_build = bool(last is None or inputs.pending or inputs.removed or released)
        has_work = has_results_to_build or self._are_own_models_stale(last)
        made = []
        state.checksums = last.checksums if last else {}
        if has_work:
            project = self._start_dbt(inputs)
            self._drop_stale_relations(project, everything=last is None)
            if has_results_to_build:
                self._build_results(project, inputs, last, released)
            self._build_own_models(project)
            made = [relation_of(node) for node in [*project.models, *project.sources]]
        with connect_draft(self._draft) as connection:
            write_record(connection, replace(record, inputs=inputs.hashes), made)
            write_state(connection, state)
            connection.execute("checkpoint")
        return has_work

    def selection(self, select: str) -> None:
        """Run the selected models on every dataset, and leave the next build to compute everything."""
        record, released = start_record(select), load_releases(self._workspace)
        inputs = Inputs(self._workspace, self._draft, self._state, None)
        read_mart = inputs.read_mart if self._has_marts() else None
        if chained := [dataset for dataset, links in inputs.links.items() if links.upstream]:
            outcome = "read the marts as the last build left them" if read_mart else "are left out"
            self._display.say(
                f"Warning: under --select, the datasets that read others {outcome}: {first_few(chained, 4)}. "
                "Only a build without it brings them up to date."
            )
        tables = released | load_workspace(self._workspace, read_mart)
        project = self._start_dbt(inputs)
        with serving(self._workspace, tables):
            self._display.say("Building and checking the tables")
            built = project.run(select, self._draft)
            if project.own:
                self._display.say(_OWN_MODELS)
                built += project.run(select, self._draft, own=True)
        if not built:
            raise MacromartError(f"No model matches {select!r}. `macromart docs` shows the models' names.")
        with connect_draft(self._draft) as connection:
            made = [relation_of(node) for node in [*project.models, *project.sources]]
            write_record(connection, replace(record, inputs=inputs.hashes), made)
            write_state(connection, None)
            connection.execute("checkpoint")

    def prune_caches(self) -> None:
        """Keep only the X-13 runs behind the figures that the warehouse now holds."""
        names = {dataset.name for dataset in list_datasets(self._workspace)}
        for name in {dataset.name for dataset in self._computed}:
            RunCache(x13_cache_folder(self._workspace, name)).prune()
        for path in x13_cache_folder(self._workspace).glob("*"):
            if path.is_file():
                path.unlink()
            elif path.name not in names:
                shutil.rmtree(path)

    def _has_marts(self) -> bool:
        with connect_draft(self._draft) as connection:
            return "datasets" in mart_names(connection)

    def _usable_state(self) -> BuildState | None:
        """The last build's state, if the rows that it left may be kept."""
        with connect_draft(self._draft) as connection:
            last = read_state(connection)
            if last is None or last.installation == UNSETTLED:
                return None
            if last.installation != self._state.installation:
                self._display.say("macromart or a program that it uses has changed, so all is computed anew")
                return None
            if not is_untouched(self._workspace) and not are_intact(connection, last.checksums):
                self._display.say("A table of the last build was altered, so all is computed anew")
                return None
        return last

    def _are_own_models_stale(self, last: BuildState | None) -> bool:
        # They may read the analyst's own tables.
        may_see_edits = (self._workspace / "models").is_dir() and not is_untouched(self._workspace)
        return last is None or last.own_models != self._state.own_models or may_see_edits

    def _start_dbt(self, inputs: Inputs) -> "Project":
        programs = [
            f"{dataset}/settings.yml names the program {links.program}"
            for dataset, links in inputs.links.items()
            if links.program
        ]
        for code in [*programs, *code_in_models(self._workspace)]:
            self._display.say(f"This workspace runs code with your rights: {code}")
        self._display.say("Starting dbt")
        with without_collection():
            # dbt takes seconds to import, which a report of bad input need not wait for.
            from macromart.warehouse.project import Project

            self._wait_for_parse()
            project = Project(self._workspace, self._draft, self._scheduler, self._display)
        with connect_draft(self._draft) as connection:
            check_own_models(project.models, relations(connection).keys() - built_relations(connection))
            check_new_marts(connection, project.built_in)
        return project

    def _drop_stale_relations(self, project: "Project", *, everything: bool) -> None:
        spared = {relation_of(node) for node in project.models if node.config.materialized in _HISTORIES}
        if not everything:
            spared |= {relation_of(node) for node in [*project.built_in, *project.sources]}
        with connect_draft(self._draft) as connection:
            drop_relations(connection, built_relations(connection) - spared)

    def _build_results(
        self, project: "Project", inputs: Inputs, last: BuildState | None, released: RawTables
    ) -> None:
        from macromart.warehouse.passes import Passes

        kept = [Dataset(*key.split("/")) for key in last.datasets] if last else None
        passes = Passes(self._workspace, self._draft, project, self._display, kept, released)
        passes.run(inputs)
        self._computed = passes.computed
        with connect_draft(self._draft) as connection:
            names = [".".join(relation_of(node)) for node in [*project.built_in, *project.sources]]
            self._state.checksums = checksums(connection, names)
            failures = "select domain, dataset from marts.problems where code in ?"
            failed = connection.execute(failures, [_UNFORESEEN]).fetchall()
        for dataset in passes.computed:
            if (dataset.domain, dataset.name) in failed or dataset in passes.unsettled:
                self._state.datasets[str(dataset)].tables = UNSETTLED

    def _build_own_models(self, project: "Project") -> None:
        """After all the marts, so that even a model that names one without ref() finds it built."""
        if not project.own:
            return
        self._display.say(_OWN_MODELS)
        with serving(self._workspace, {}):
            built = project.run(None, self._draft, own=True)
        if not are_self_contained(self._workspace, built, self._draft):
            self._state.own_models = UNSETTLED
        if any(code_in_models(self._workspace)):
            with connect_draft(self._draft) as connection:
                # A hook that alters a mart must find it as the project makes it.
                if not are_intact(connection, self._state.checksums):
                    self._state.installation = UNSETTLED
