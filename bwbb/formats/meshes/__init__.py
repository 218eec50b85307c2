"""Finite-element meshes, in and out, through meshlane."""
