"""The first parse of the dbt project takes seconds, so another core does it while the files are read.

The parse reaches the build as the file that dbt saves for its next command.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from macromart.collector import without_collection
from macromart.paths import dbt_target_folder
from macromart.workers import spare_worker


@contextmanager
def parsing_ahead(workspace: Path, draft: Path, scheduler: str | None) -> Iterator[Callable[[], None]]:
    """Yields a function that waits for the parse, and raises what the parse does."""
    is_parsed = (dbt_target_folder(workspace) / "partial_parse.msgpack").exists()
    # A process that has dbt already would only wait for the worker to import it.
    is_needless = is_parsed or "dbt.cli.main" in sys.modules
    with nullcontext() if is_needless else spare_worker() as worker:
        if worker is None:
            yield lambda: None
            return
        result = worker.submit(_parse, lambda: (workspace, draft, scheduler))

        def wait() -> None:
            result()
            worker.close()

        yield wait


def _parse(workspace: Path, draft: Path, scheduler: str | None) -> None:
    with without_collection():
        from macromart.warehouse.runner import Dbt

        Dbt(workspace, draft, scheduler).parse()
