"""Checks certificates. This package is all that a user has to trust."""
