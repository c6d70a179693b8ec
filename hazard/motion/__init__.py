"""Accelerograms, random vibration and summation. Accelerations are in gal (cm/s²)."""
