"""Eigenvalues that someone has typed: their numbers, the ways to read them, and whether a stored system fits."""
