"""Scenario spectra by random vibration theory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from hazard.errors import ParameterError
from hazard.exports.tables import Cell
from hazard.figures.chart_model import Chart, trace
from hazard.i18n import _
from hazard.measures import conversion
from hazard.motion import signals
from hazard.motion.source import Medium, brune_spectrum, corner_frequency, magnitude_of, moment_of
from hazard.motion.vibration import rvt_spectrum
from hazard.products.sections import Table
from hazard.products.tools.inputs import Inputs
from hazard.products.tools.report import Report
from hazard.products.tools.requests import VibrationRequest, read_size
from hazard.readers.typed_tables import FOURIER, SCENARIOS, TRANSFER, as_curve, read_typed
from hazard.sphere import Floats

_FREQUENCIES = np.geomspace(0.005, 100, 600)
_MAX_SCENARIOS = 30


@dataclass(frozen=True)
class _Motion:
    name: str
    frequencies: Floats
    amplitudes: Floats
    duration: float
    source: tuple[Cell, ...] = (None, None, None)  # Magnitude, moment and corner frequency.


def run(request: VibrationRequest, inputs: Inputs) -> Report:
    motions = list(
        islice(chain(_modelled(request), _recorded(request, inputs)), _MAX_SCENARIOS + 1)
    )
    if len(motions) > _MAX_SCENARIOS:
        raise ParameterError(scenarios=_("Give from 1 to {n} rows.", n=_MAX_SCENARIOS))
    band = np.array(
        [max(m.frequencies[0] for m in motions), min(m.frequencies[-1] for m in motions)]
    )
    if request.transfer:
        at, ratio = as_curve(inputs.one_file("transfer"), TRANSFER)
        motions = [_transferred(motion, at, ratio) for motion in motions]
        band = np.array([max(band[0], at[0]), min(band[1], at[-1])])
    periods, options = inputs.periods, {"boore_joyner": request.rms_duration == "boore-joyner"}
    spectra = [
        (
            m.name,
            rvt_spectrum(
                m.frequencies,
                m.amplitudes,
                m.duration,
                periods,
                request.damping,
                request.peak_factor,
                **options,
            ),
        )
        for m in motions
    ]
    traces = [trace(name, periods, values * inputs.factor) for name, values in spectra]
    if len(spectra) > 1:
        spectra.append((_("Envelope"), np.max([values for _name, values in spectra], axis=0)))
        traces.append(trace(_("Envelope"), periods, spectra[-1][1] * inputs.factor, "bold"))
    flags = np.where(
        (periods > 0) & ((periods * band[0] > 1) | (periods * band[1] < 1)), "outside_band", ""
    ).tolist()
    rows = [
        (period, gal * inputs.factor, request.units, gal * conversion("gal", "g"), name, flag)
        for name, values in spectra
        for period, gal, flag in zip(periods.tolist(), values.tolist(), flags, strict=True)
    ]
    title, report = _("Response spectrum"), Report(method=_method(request))
    report.tables = [
        Table(
            "spectrum",
            title,
            ("period_s", "value", "unit", "seismic_coefficient", "scenario", "flag"),
            rows,
        ),
        Table(
            "scenarios",
            _("Scenarios"),
            ("scenario", "magnitude", "moment_dyne_cm", "corner_hz", "duration_s"),
            [(m.name, *m.source, m.duration) for m in motions],
        ),
    ]
    fouriers = [trace(m.name, m.frequencies, m.amplitudes) for m in motions]
    report.charts = [
        inputs.spectrum_chart("spectrum", title, traces, request.site),
        Chart(
            "fourier",
            _("Fourier spectrum"),
            _("Frequency (Hz)"),
            _("Fourier amplitude (cm/s)"),
            fouriers,
            "xy",
        ),
    ]
    if any(flags):
        report.note(
            "spectrum",
            "outside_band: "
            + _(
                "The inputs cover {low} to {high} Hz. Outside that, "
                "a transfer function keeps its end values, and a Fourier spectrum is zero.",
                low=f"{band[0]:.3g}",
                high=f"{band[1]:.3g}",
            ),
        )
    return report


def _method(request: VibrationRequest) -> str:
    parameters = request.parameters()
    text = _(
        "Random vibration at {damping}% damping; peak factor: {peak}; duration of the response: "
        "{rms}",
        damping=f"{100 * request.damping:g}",
        peak=parameters["peak_factor"].choices[request.peak_factor],
        rms=_(parameters["rms_duration"].choices[request.rms_duration]),
    )
    path = (
        f"; Brune, β = {request.shear_velocity:g} km/s, ρ = {request.density:g}, "
        f"Q = {request.q0:g}·f^{request.q_exponent:g}, κ = {request.kappa:g} s"
    )
    return text + (path if request.scenarios else "")


def _common_duration(request: VibrationRequest) -> float | None:
    return 40 + 13.2 * request.soil_period if request.soil_period else request.duration


def _modelled(request: VibrationRequest) -> Iterator[_Motion]:
    pieces = tuple(zip(request.spreading[::2], request.spreading[1::2], strict=True))
    medium = Medium(
        request.shear_velocity,
        request.density,
        request.q0,
        request.q_exponent,
        request.kappa,
        pieces,
    )
    for row in read_typed(request.scenarios, SCENARIOS) if request.scenarios else []:
        try:
            moment = moment_of(read_size(str(row["size"])), request.magnitude_constant)
        except ValueError as error:
            raise ParameterError(scenarios=str(error)) from error
        stress, distance = float(row["stress_bar"]), float(row["distance_km"])
        corner = corner_frequency(moment, stress, request.shear_velocity)
        duration = float(
            row.get("duration_s") or _common_duration(request) or 1 / corner + 0.05 * distance
        )
        source = magnitude_of(moment, request.magnitude_constant), moment, corner
        yield _Motion(
            str(row["name"]),
            _FREQUENCIES,
            brune_spectrum(_FREQUENCIES, moment, stress, distance, medium),
            duration,
            source,
        )


def _recorded(request: VibrationRequest, inputs: Inputs) -> Iterator[_Motion]:
    duration = _common_duration(request)
    for source in inputs.files("record"):
        channel = inputs.channel(source, request.channel)
        yield _Motion(
            source.label,
            *signals.fourier(channel.values, channel.dt),
            duration or signals.duration(channel),
        )
    for source in inputs.files("fourier"):
        if not duration:
            raise ParameterError(
                duration=_("A Fourier spectrum has no duration of its own. Give one.")
            )
        frequencies, amplitudes = as_curve(source, FOURIER)
        yield _Motion(source.label, frequencies, amplitudes, duration)


def _transferred(motion: _Motion, at: Floats, ratio: Floats) -> _Motion:
    gain = np.exp(np.interp(np.log(motion.frequencies), np.log(at), np.log(ratio)))
    return replace(motion, amplitudes=motion.amplitudes * gain)
