"""Whose stored work is believed. Each step, page and closed tree names the release that made it."""

VERSION = "0.3.0"
UNNAMED = "0.1.0"
"""The release that did not yet sign its work."""
FAULTY: frozenset[str] = frozenset()
"""Releases that are known to close nodes wrongly. What they stored is derived again."""
