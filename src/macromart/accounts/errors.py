"""The error of a method that cannot give a result."""

from macromart.errors import MacromartError


class BenchmarkError(MacromartError, ValueError):
    """These figures cannot be benchmarked by this method."""
