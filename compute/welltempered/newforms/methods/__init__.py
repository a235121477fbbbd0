"""The ways to apply a Hecke operator to the eigenvectors of a newspace, and the table that chooses among them."""
