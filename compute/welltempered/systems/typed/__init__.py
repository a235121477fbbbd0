"""What people type of a system of eigenvalues, as exact numbers, and whether a stored system fits it."""
