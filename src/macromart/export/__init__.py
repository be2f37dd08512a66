"""The marts as files: an Excel workbook, CSV or Parquet."""

from macromart.export.command import export

__all__ = ["export"]
