"""Where a pickle that was made by the first release looks for its class."""

from hazard.runs.result import Result

__all__ = ["Result"]
