"""Nastran's input files."""
