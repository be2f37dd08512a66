import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, ROOT, query

from macromart.inflation.simulate import simulate_basket

SUBGROUPS = pd.read_csv(ROOT / "seeds" / "kazakhstan_subgroups.csv")


@pytest.fixture(scope="module")
def simulated():
    return simulate_basket(SUBGROUPS)


def test_the_simulated_example_is_what_its_generator_writes(simulated):
    stored = pd.read_csv(EXAMPLES / "baskets" / "kazakhstan_simulated" / "prices.csv")
    pd.testing.assert_frame_equal(stored, simulated.prices, atol=0.011)
    assert stored["item_code"].nunique() == 316
    weights = simulated.weights.query("period == 2019")
    by_subgroup = weights.groupby(weights["item_code"].str[:3])["weight"].sum()
    np.testing.assert_allclose(by_subgroup, SUBGROUPS["weight_2019_pct"], atol=0.026)


def test_the_true_seasonal_factors_are_recovered(examples, simulated):
    items = query(
        examples, "from intermediate.int_inflation__item_months where dataset = 'kazakhstan_simulated'"
    )
    items = items.assign(period=items["period"].dt.strftime("%Y-%m")).merge(simulated.true_factors)
    items["seasonal_pp"] = (
        100 * items["weight_share"] * items["mom_ratio"] * (1 - 1 / items["seasonal_factor"])
    )
    true = items.groupby("period")["seasonal_pp"].sum().to_numpy()
    found = query(
        examples, "from marts.inflation_factors where dataset = 'kazakhstan_simulated' order by period"
    )
    error = np.sqrt(np.mean((found["seasonal_pp"] - true) ** 2))
    print(f"RMSE {error:.3f} pp against a seasonal effect of {true.std():.3f} pp")
    assert error < 0.4 * true.std()


def test_adjustment_removes_the_seasonality_of_vegetables(examples):
    sql = "from marts.inflation_residual_seasonality where dataset = 'kazakhstan_simulated' and code = 'S07'"
    vegetables = query(examples, sql).iloc[0]
    assert vegetables["qs_p_before"] < 1e-6 and vegetables["qs_p_after"] > 0.01
    assert vegetables["peaks_before"] > 0 and vegetables["peaks_after"] == 0


def test_kazakhstans_divisions_rebuild_its_headline_to_rounding(examples):
    gaps = query(examples, "from marts.inflation_official where dataset = 'kazakhstan'")
    assert len(gaps) == 108 and not gaps["is_beyond_rounding"].any()
