"""Coefficient modules. By Shapiro's lemma the level and the subgroup are part of the coefficients."""
