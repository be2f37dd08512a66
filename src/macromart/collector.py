"""Python's garbage collector, which searches new objects again and again even where none is garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """For work that makes millions of lasting objects, such as importing dbt or compiling kernels."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # Together these count all objects as old, so that only a full collection looks at them.
            gc.freeze()
            gc.unfreeze()
            gc.enable()
