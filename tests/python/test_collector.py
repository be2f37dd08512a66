import gc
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
