"""What can be asked: the requests for a site, for many sites and for maps."""

import re
import unicodedata
from dataclasses import dataclass

from hazard.i18n import N_, _
from hazard.measures import Measure, unit_named
from hazard.notation import is_number, parse_coordinate, parse_degrees, parse_number, shorten
from hazard.products.parameters import (
    Request,
    between,
    choice,
    declare,
    in_order,
    one_of,
    several,
    single,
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


def statistic_label(statistic: str) -> str:
    if statistic in STATISTICS:
        return _(STATISTICS[statistic])
    return _("{fraction} fractile", fraction=statistic[1:])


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


def _return_periods(texts: list[str]) -> tuple[float, ...]:
    check_no_thousands(texts)
    return several(between(0.1, 1e9), MAX_RETURN_PERIODS)(texts)


def _probability(text: str) -> float:
    value = parse_number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 1e-9 <= value < 1:
        raise ValueError(_("Write a probability like 10% or 0.1: above 0 and below 1."))
    return value


def _fractile(text: str) -> str:
    return f"q{between(0.0001, 0.9999)(text):g}"


def _fractiles(texts: list[str]) -> tuple[float, ...]:
    # A lone "0,84" cannot be the list 0 and 84.
    texts = [re.sub(r"(?<![\d.])0,(?=\d)", "0.", text) for text in texts]
    return several(between(0.0001, 0.9999), 10)(texts)


def _statistic(text: str) -> str:
    if text[:1] in "qQ" and is_number(text[1:]):
        return _fractile(text[1:])
    return one_of(text, STATISTICS | {"q0.84": ""})


def _statistics(texts: list[str]) -> tuple[str, ...]:
    # In an address, an unescaped plus sign arrives as a space.
    return several(_statistic, 12)([re.sub(r"(?i)mean[ +]+sd", "mean+sd", text) for text in texts])


def read_measure(text: str) -> Measure:
    return Measure.named(text) or Measure(between(0, 100)(text) + 0.0)


def read_weights(texts: list[str]) -> tuple[float, ...]:
    weights = tuple(map(between(0, 1e9), in_order(texts)))
    if not any(weights):
        raise ValueError(_("Weights cannot be negative, and one must be above zero."))
    return weights


def _name(text: str) -> str:
    if len(text) > MAX_NAME_LENGTH or any(
        unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") for c in text
    ):
        raise ValueError(_("A name is one line of at most {n} characters.", n=MAX_NAME_LENGTH))
    return text


def _latitude(text: str) -> float:
    """Past 90° it may be a longitude in the wrong field, which the site's answer points out."""
    degrees = parse_degrees(text, "lat")
    return degrees if abs(degrees) <= 360 else parse_coordinate(text, "lat")


def _region(texts: list[str]) -> tuple[float, ...]:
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


def _layers(texts: list[str]) -> tuple[str, ...]:
    """The form always sends `none`, so that unticking every box is not taken as the default."""
    chosen = several(lambda text: one_of(text, MAP_LAYERS), len(MAP_LAYERS))(texts)
    return tuple(name for name in MAP_LAYERS if name in chosen and name != "none") or ("none",)


UNITS = {"": N_("As in the study"), "g": "g", "gal": "gal (cm/s²)", "m/s2": "m/s²"}


@dataclass(frozen=True, kw_only=True)
class HazardRequest(Request):
    tr: tuple[float, ...] = declare(
        (),
        N_("Return period (years)"),
        N_("One or more, such as 475, 2475."),
        _return_periods,
        "LIST",
    )
    poe: float | None = declare(
        None,
        N_("Probability of exceedance"),
        N_("Instead of a return period, such as 10%."),
        single(_probability),
        "P",
    )
    years: float | None = declare(
        None,
        N_("In how many years"),
        N_("The years of that probability, such as 50."),
        single(between(0.1, 1e6)),
        "N",
    )
    period: tuple[Measure, ...] = declare(
        (),
        N_("Spectral periods"),
        N_("In seconds, 0 for PGA. All of them if none is chosen."),
        several(read_measure, 200),
        "LIST",
    )
    stat: tuple[str, ...] = declare(
        (),
        N_("Statistics"),
        N_("Mean, and mean + SD, if none is chosen."),
        _statistics,
        "mean,mean+sd,sd,q0.84",
        choices=STATISTICS,
    )
    fractiles: tuple[float, ...] = declare(
        (), N_("Fractiles"), N_("Added to the statistics, such as 0.16, 0.84."), _fractiles, "LIST"
    )
    weights: tuple[float, ...] = declare(
        (),
        N_("Branch weights"),
        N_("One for each branch. They are normalised, and 0 leaves a branch out."),
        read_weights,
        "LIST",
    )
    average: str = choice(
        "curves",
        N_("Kind of mean"),
        N_("Engines publish the mean of the curves. The other can differ by 10%."),
        {"curves": N_("Mean of the branch curves"), "values": N_("Mean of the branch values")},
    )
    sd: str = choice(
        "weighted",
        N_("Kind of SD"),
        N_("The spread of the branch values at the return period."),
        {
            "weighted": N_("Weighted"),
            "unbiased": N_("Weighted, unbiased"),
            "log": N_("Of the logarithms"),
        },
    )
    along: str = choice(
        "loglog",
        N_("Along the curve"),
        N_("How the curve is read between its levels."),
        {
            "loglog": N_("Log-log"),
            "smooth": N_("Smooth (monotone cubic)"),
            "linear": N_("Linear in return period (about 5% low)"),
        },
    )
    units: str = declare(
        "",
        N_("Units"),
        N_("Of acceleration. PGV stays in cm/s."),
        single(read_unit),
        "g|gal|m/s2",
        choices=UNITS,
    )

    def conflicts(self, given: set[str]) -> dict[str, str]:
        probability = given & {"poe", "years"}
        if "tr" in given and probability:
            return {"tr": _("Give either return periods or a probability in some years, not both.")}
        if len(probability) == 1:
            return {
                ({"poe", "years"} - probability).pop(): _(
                    "A probability and its years go together."
                )
            }
        if "tr" not in given and not probability:
            return {"tr": _("Give a return period, such as 475.")}
        return {}


@dataclass(frozen=True, kw_only=True)
class SitesRequest(HazardRequest):
    spatial: str = choice(
        "idw",
        N_("Between nodes"),
        N_("How the curves of nearby nodes are weighted."),
        SPATIAL_METHODS,
    )
    radius: float | None = declare(
        None,
        N_("Search radius (km)"),
        N_("For inverse distance. The default is 1.6 node spacings."),
        single(between(0.001, 5000)),
        "KM",
    )


@dataclass(frozen=True, kw_only=True)
class SiteRequest(SitesRequest):
    name: str = declare(
        "",
        N_("Site name"),
        N_("Optional. For a place that the study lists, the name is enough."),
        single(_name),
        "LABEL",
    )
    lon: float | None = declare(
        None,
        N_("Longitude"),
        N_("West is negative: -99.13 or 99°08' W."),
        single(lambda text: parse_coordinate(text, "lon")),
        "X",
    )
    lat: float | None = declare(
        None, N_("Latitude"), N_("South is negative: 19.43 or 19°26' N."), single(_latitude), "Y"
    )
    join: str = choice(
        "lines",
        N_("Join the spectrum by"),
        N_("This changes only the drawing."),
        {"lines": N_("Straight lines"), "spline": N_("Cubic spline")},
    )

    def conflicts(self, given: set[str]) -> dict[str, str]:
        missing = {"lon", "lat"} - given
        if len(missing) == 2 and "name" in given:
            missing = set()
        return dict.fromkeys(sorted(missing), _("Give this coordinate.")) | super().conflicts(given)


@dataclass(frozen=True, kw_only=True)
class MapRequest(HazardRequest):
    spatial: str = choice(
        "bilinear",
        N_("Between nodes"),
        N_("How the values at the nodes are spread over the sheet."),
        SPATIAL_METHODS,
    )
    region: tuple[float, ...] = declare(
        (),
        N_("Subregion"),
        N_("West, east, south and north. Empty for the whole study."),
        _region,
        "W/E/S/N",
    )
    detail: str = choice(
        "medium",
        N_("Isoline detail"),
        N_("Each step puts a line between those of the step before."),
        {"low": N_("Low"), "medium": N_("Medium"), "high": N_("High")},
    )
    style: str = choice(
        "both",
        N_("Style"),
        N_("How the values are drawn."),
        {
            "both": N_("Colours and isolines"),
            "fill": N_("Filled colours"),
            "lines": N_("Labelled isolines"),
        },
    )
    layers: tuple[str, ...] = declare(
        ("coast", "borders", "places", "scalebar"),
        N_("Also draw"),
        N_("What is drawn besides the hazard."),
        _layers,
        ",".join(MAP_LAYERS),
        choices=MAP_LAYERS,
    )
    sea: str = choice(
        "masked",
        N_("Sea"),
        N_("Whether the hazard is drawn offshore."),
        {"masked": N_("Masked"), "shown": N_("Not masked")},
    )
    scale: str = choice(
        "fixed",
        N_("Colour scale"),
        N_("A fixed scale lets sheets be compared."),
        {"fixed": N_("Fixed for the study"), "fit": N_("Fitted to each map")},
    )


@dataclass(frozen=True, kw_only=True)
class CompareRequest(SiteRequest):
    """A is the study with `weights`; B is `other` with `other_weights`. The site is optional."""

    other: str = declare(
        "",
        N_("Compare with (B)"),
        N_("Another study, or this one with other weights."),
        single(_name),
        "STUDY",
    )
    other_weights: tuple[float, ...] = declare(
        (), N_("Branch weights of B"), N_("Empty for that study's own."), read_weights, "LIST"
    )
    region: tuple[float, ...] = declare(
        (),
        N_("Subregion"),
        N_("West, east, south and north. Empty for the whole study."),
        _region,
        "W/E/S/N",
    )

    def conflicts(self, given: set[str]) -> dict[str, str]:
        return super().conflicts(given | {"name"})
