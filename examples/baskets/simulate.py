"""Write the tables of kazakhstan_simulated. They are made up, apart from the subgroups and their weights."""

from pathlib import Path

import pandas as pd

from macromart.inflation.simulate import simulate_basket
from macromart.paths import project_root

if __name__ == "__main__":
    basket = simulate_basket(pd.read_csv(project_root() / "seeds" / "kazakhstan_subgroups.csv"))
    basket.write(Path(__file__).with_name("kazakhstan_simulated"))
