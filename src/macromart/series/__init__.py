"""Seasonal adjustment of single series, with contaminated observations found and corrected."""

from macromart.series.factors import model_factors

__all__ = ["model_factors"]
