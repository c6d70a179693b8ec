"""Hazard Portal: maps, curves and spectra from the result files of a seismic hazard study."""

__version__ = "0.1.0"
