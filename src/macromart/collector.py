"""Python's garbage collector, which searches new objects again and again even where none is garbage."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """For work that makes millions of lasting objects, such as importing dbt or compiling kernels."""
    was_enabled, modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # These count all objects as old, which few collections search. That suits the first time,
            # when modules are imported. Done at every build, it would let garbage pile up.
            if len(sys.modules) > modules:
                gc.freeze()
                gc.unfreeze()
            gc.enable()
