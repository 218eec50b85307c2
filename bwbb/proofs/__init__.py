"""Gathers evidence into a certificate, and has the checker judge it."""
