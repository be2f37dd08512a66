"""Seasonally adjusted CPI and core inflation."""
