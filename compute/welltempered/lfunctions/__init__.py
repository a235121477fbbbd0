"""The L-function of a system of eigenvalues, with its gamma factors."""
