"""Every-time work: cohomology and its Hecke matrices."""
