import gc
import sys
import weakref

import pytest

from macromart.collector import without_collection


class Knot:
    def __init__(self):
        self.itself = self


def test_garbage_made_meanwhile_is_collected_later():
    with without_collection():
        assert not gc.isenabled()
        knot = weakref.ref(Knot())
    assert gc.isenabled() and knot() is not None
    gc.collect()
    assert knot() is None


def test_only_the_outermost_block_lets_the_collector_run_again_even_after_an_error():
    with pytest.raises(KeyError), without_collection():
        with without_collection():
            pass
        assert not gc.isenabled()
        raise KeyError
    assert gc.isenabled()


@pytest.mark.parametrize("imports", [True, False])
def test_objects_count_as_old_only_after_an_import(imports, monkeypatch):
    with without_collection():
        knot = weakref.ref(Knot())
        if imports:
            monkeypatch.setitem(sys.modules, "imported", sys)
    gc.collect(1)
    assert (knot() is not None) == imports
