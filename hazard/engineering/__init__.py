"""Site effects, microzonation, design spectra and risk targeting: pure functions."""
