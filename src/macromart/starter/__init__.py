"""A new workspace: examples to build at once, commented settings, and templates."""

from macromart.starter.init import init_workspace

__all__ = ["init_workspace"]
