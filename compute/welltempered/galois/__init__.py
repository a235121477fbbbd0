"""Eigenspaces, and the Galois representations that seem to be attached to them."""
