"""Hecke operators on the cohomology of arithmetic subgroups of GL_n, by the well-tempered complex."""

__version__ = "0.1.0"
