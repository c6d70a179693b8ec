"""The colours of maps."""

NO_INFORMATION = "#b7dba3"
SEA = "#dcebf5"
PLAIN_LAND = "#fffdf5"
BELOW_RANGE = "#d4d4d4"
ABOVE_RANGE = "#555555"
NO_VALUE = "#a3a3a3"
NOTICE = "#9c1c12"
# Black lines and labels must still show on the darkest band.
_DARKEST = 0.72


def hazard_colour(share: float) -> str:
    """From light at 0 to dark at 1: perceptually uniform, and never green."""
    from hazard.figures.matplotlib_setup import matplotlib

    return str(matplotlib.colors.to_hex(matplotlib.colormaps["magma_r"](float(share) * _DARKEST)))


def ratio_colour(share: float) -> str:
    """From purple at 0 through white to orange at 1: neither is the sea's blue."""
    from hazard.figures.matplotlib_setup import matplotlib

    off = float(share) - 0.5
    return str(
        matplotlib.colors.to_hex(
            matplotlib.colormaps["PuOr_r"](0.5 + 0.62 * off / (abs(off) + 0.2))
        )
    )
