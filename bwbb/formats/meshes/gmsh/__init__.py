"""Gmsh's files of versions 2, 4.0 and 4.1, in text and binary."""
