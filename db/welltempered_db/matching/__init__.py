"""Which stored forms, representations and eigenspaces have some given traces or Euler factors."""

from welltempered_db.matching.fits import Fit, Identification
from welltempered_db.matching.identifying import MOST_FITS, identify

__all__ = ["MOST_FITS", "Fit", "Identification", "identify"]
