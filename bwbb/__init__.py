"""Finds the bandwidth of a graph or sparse matrix, and proves it."""

__version__ = "0.1.0"
