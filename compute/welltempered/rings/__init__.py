"""Rings, characters and fields: the arithmetic that everything else stands on."""
