import numpy as np
import pytest

from macromart.series import saturate


@pytest.mark.parametrize("length", [74, 240])
@pytest.mark.parametrize("alpha", [0.05, 0.01, 0.002])
def test_gaussian_noise_is_flagged_at_about_alpha(length, alpha):
    noise = np.random.default_rng(1).normal(size=(600, length))
    share = np.mean([saturate(row, alpha) for row in noise])
    assert alpha / 2 < share < 2 * alpha


@pytest.mark.parametrize("planted", [[0], [79], [10, 11, 12], [5, 45, 78, 79]])
def test_five_sigma_points_are_found_wherever_they_lie(planted):
    for row in np.random.default_rng(2).normal(size=(100, 80)):
        row[planted] = 5
        assert saturate(row)[planted].all()


def test_a_huge_outlier_does_not_mask_a_smaller_one():
    values = np.random.default_rng(3).normal(size=80)
    values[[20, 22]] = 1000, 5
    assert saturate(values)[[20, 22]].all()


def test_gaps_and_constants_are_never_flagged():
    assert not saturate(np.full(40, 0.1)).any()
    assert list(np.flatnonzero(saturate([np.nan, *[1, -1] * 20, 9]))) == [41]


def test_alpha_must_be_a_probability():
    with pytest.raises(ValueError, match="probability"):
        saturate(np.zeros(20), 5)
