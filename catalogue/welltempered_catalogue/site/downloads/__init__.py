"""Entries as files for PARI/GP, Sage and Magma, and as JSON."""
