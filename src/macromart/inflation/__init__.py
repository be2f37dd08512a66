"""Seasonally adjusted CPI and core inflation."""

from macromart.inflation.adjustment import Adjustment, adjust_basket
from macromart.inflation.basket import Basket
from macromart.inflation.core import CoreMeasures
from macromart.inflation.replay import replay as replay_basket
from macromart.inflation.settings import InflationSettings

__all__ = ["Adjustment", "Basket", "CoreMeasures", "InflationSettings", "adjust_basket", "replay_basket"]
