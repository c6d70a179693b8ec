"""Plots (Matplotlib) and map sheets (PyGMT)."""
