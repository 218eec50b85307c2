"""Puts runs and results into words and pictures, for the commands and for `progress=True`."""
