"""A workspace's files, checked and turned into the raw tables that dbt reads."""

from macromart.workspace.load import load_workspace

__all__ = ["load_workspace"]
