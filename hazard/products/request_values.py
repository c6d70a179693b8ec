"""How the values of a hazard request are read from what was typed, and their limits."""

import re
import unicodedata

from hazard.i18n import N_, _
from hazard.measures import Measure, unit_named
from hazard.notation import is_number, parse_coordinate, parse_degrees, parse_number, shorten
from hazard.products.parameters import (
    between,
    in_order,
    one_of,
    several,
)

MAX_RETURN_PERIODS = 50
MAX_NAME_LENGTH = 100
ONLY_ON_SHEETS = ("spatial", "style", "layers", "sea")
MIN_REGION_DEGREES = 0.01
MAX_MAP_LATITUDE = 85.0
_THOUSANDS = re.compile(r"(?<![\d.])(?:[1-9][.,]\d{3}|\d+\.000|\d+[, ]0\d\d)(?![\d.])")

STATISTICS = {"mean": N_("Mean"), "mean+sd": N_("Mean + SD"), "sd": N_("Standard deviation")}
SPATIAL_METHODS = {
    "idw": N_("Inverse distance"),
    "idw2": N_("Inverse distance squared"),
    "bilinear": N_("Bilinear"),
    "nearest": N_("Nearest node"),
    "smooth": N_("Smooth (cubic radial basis)"),
}
MAP_LAYERS = {
    "coast": N_("Coast"),
    "borders": N_("Borders"),
    "places": N_("Places"),
    "graticule": N_("Graticule"),
    "scalebar": N_("Scale bar"),
    "nodes": N_("Nodes"),
    "none": N_("None"),
}


def check_no_thousands(texts: list[str]) -> None:
    for text in texts:
        if match := _THOUSANDS.search(text):
            raise ValueError(
                _(
                    "“{text}” could be one number with a thousands separator. "
                    "Write numbers like 2475, and lists like 2; 475.",
                    text=match[0],
                )
            )


def read_return_periods(texts: list[str]) -> tuple[float, ...]:
    check_no_thousands(texts)
    return several(between(0.1, 1e9), MAX_RETURN_PERIODS)(texts)


def read_probability(text: str) -> float:
    value = parse_number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 1e-9 <= value < 1:
        raise ValueError(_("Write a probability like 10% or 0.1: above 0 and below 1."))
    return value


def _fractile(text: str) -> str:
    return f"q{between(0.0001, 0.9999)(text):g}"


def read_fractiles(texts: list[str]) -> tuple[float, ...]:
    # A lone "0,84" cannot be the list 0 and 84.
    texts = [re.sub(r"(?<![\d.])0,(?=\d)", "0.", text) for text in texts]
    return several(between(0.0001, 0.9999), 10)(texts)


def _statistic(text: str) -> str:
    if text[:1] in "qQ" and is_number(text[1:]):
        return _fractile(text[1:])
    return one_of(text, STATISTICS | {"q0.84": ""})


def read_statistics(texts: list[str]) -> tuple[str, ...]:
    # In an address, an unescaped plus sign arrives as a space.
    return several(_statistic, 12)([re.sub(r"(?i)mean[ +]+sd", "mean+sd", text) for text in texts])


def read_measure(text: str) -> Measure:
    return Measure.named(text) or Measure(between(0, 100)(text) + 0.0)


def read_weights(texts: list[str]) -> tuple[float, ...]:
    weights = tuple(map(between(0, 1e9), in_order(texts)))
    if not any(weights):
        raise ValueError(_("Weights cannot be negative, and one must be above zero."))
    return weights


def read_name(text: str) -> str:
    if len(text) > MAX_NAME_LENGTH or any(
        unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") for c in text
    ):
        raise ValueError(_("A name is one line of at most {n} characters.", n=MAX_NAME_LENGTH))
    return text


def read_latitude(text: str) -> float:
    """Past 90° it may be a longitude in the wrong field, which the site's answer points out."""
    degrees = parse_degrees(text, "lat")
    return degrees if abs(degrees) <= 360 else parse_coordinate(text, "lat")


def read_region(texts: list[str]) -> tuple[float, ...]:
    items = in_order(texts)
    if len(items) != 4:
        raise ValueError(_("Give four limits: west, east, south and north."))
    west, east = (parse_coordinate(item, "lon") for item in items[:2])
    south, north = (parse_coordinate(item, "lat") for item in items[2:])
    width = east - west if east >= west else east + 360 - west
    if east < west and width > 180:
        raise ValueError(_("The western limit lies east of the eastern one."))
    if min(width, north - south) < MIN_REGION_DEGREES * 0.999:
        raise ValueError(
            _("North must lie above south, and each side span {x}° or more.", x=MIN_REGION_DEGREES)
        )
    if max(-south, north) > MAX_MAP_LATITUDE:
        raise ValueError(_("Maps end at latitude {x}°.", x=f"{MAX_MAP_LATITUDE:g}"))
    return west, east, south, north


def read_unit(text: str) -> str:
    return one_of(unit_named(text) or shorten(text), UNITS)


def read_layers(texts: list[str]) -> tuple[str, ...]:
    """The form always sends `none`, so that unticking every box is not taken as the default."""
    chosen = several(lambda text: one_of(text, MAP_LAYERS), len(MAP_LAYERS))(texts)
    return tuple(name for name in MAP_LAYERS if name in chosen and name != "none") or ("none",)


UNITS = {"": N_("As in the study"), "g": "g", "gal": "gal (cm/s²)", "m/s2": "m/s²"}
