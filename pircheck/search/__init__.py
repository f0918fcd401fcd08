"""Searches all schemes of a given size, for the best one or for a proof that none exists."""

from pircheck.search.api import Answer, search
from pircheck.search.evidence import Evidence

__all__ = ["Answer", "Evidence", "search"]
