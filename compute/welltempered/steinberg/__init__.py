"""The homology of the Steinberg module in degrees 0 and 1, over Z and at every prime."""
