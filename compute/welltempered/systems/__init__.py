"""Systems of eigenvalues, and their Hecke fields."""
