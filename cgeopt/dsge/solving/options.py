"""The options of `stoch_simul`: followed, noted or refused, and never dropped in silence."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from cgeopt.dsge.language.keywords import BAND_OPTIONS, MOMENT_OPTIONS
from cgeopt.dsge.model import Model
from cgeopt.dsge.solving import moments
from cgeopt.dsge.solving.calibration import Calibration
from cgeopt.dsge.solving.first_order import STABLE_BELOW
from cgeopt.errors import InputError
from cgeopt.messages import Message
from cgeopt.refusals import refusal, unknown

MOST_RESPONSE_PERIODS = 1000

# These choose what Dynare prints, or by which method it reaches the same first-order result.
_WITHOUT_EFFECT = """drop graph nograph nodisplay graph_format noprint print nocorr nodecomposition
    nofunctions nomoments nomodelsummary irf_shocks irf_plot_threshold replic simul_replic simul
    simul_seed simul_algo solve_algo tex pruning k_order_solver aim_solver dr dr_algo linear
    dr_display_tol dr_cycle_reduction_tol dr_cycle_reduction_maxiter dr_logarithmic_reduction_tol
    dr_logarithmic_reduction_maxiter sylvester sylvester_fixed_point_tol lyapunov
    lyapunov_fixed_point_tol lyapunov_doubling_tol lyapunov_complex_threshold qz_zero_threshold
    spectral_density contemporaneous_correlation maxit tolf tolx schur_vec_tol"""
_UNSUPPORTED = ("partial_information", "one_sided_hp_filter", "logged_steady_state")


@dataclass(frozen=True)
class Options:
    periods: int = 40
    lags: int = 5
    horizons: tuple[int, ...] = (1, 4, 8, 20, 40)
    loglinear: bool = False
    relative_responses: bool = False
    stable_below: float = STABLE_BELOW
    gain: moments.Gain | None = None
    grid: int = 512
    notes: list[str] = field(default_factory=list)


def read_options(model: Model, calibration: Calibration) -> Options:
    given, place = _given(model, calibration), model.place

    def numbers(name: str, default: list[float], least: float, most: float) -> list[float]:
        if not given.get(name):
            return default
        values = _numbers(given[name], most)
        if not values or not all(least <= value <= most for value in values):
            raise refusal("mod_option.range", place, name=name, least=least, most=most)
        return values

    def number(name: str, default: float, least: float, most: float) -> float:
        return numbers(name, [default], least, most)[0]

    notes: list[str] = []
    gain = None
    if weight := number("hp_filter", 0, 0, 1e12):
        gain = moments.hodrick_prescott(weight)
        notes.append(Message("dsge_note.hp_filter", weight=weight))
    elif "bandpass_filter" in given:
        band = numbers("bandpass_filter", [6, 32], 1, 1e6)
        gain = moments.band_pass(band[0], band[-1])
        notes.append(Message("dsge_note.band", low=band[0], high=band[-1]))
    order = number("order", 1 if model.linear else 2, 1, 99)
    if model.command == "stoch_simul" and order > 1 and not model.linear:
        key = "dsge_caution.order" if "order" in given else "dsge_caution.default_order"
        notes.append(Message(key, place=place, order=order))
    if number("periods", 0, 0, math.inf):
        notes.append(Message("dsge_note.exact"))
    if "loglinear" in given:
        notes.append(Message("dsge_note.loglinear"))
    if "relative_irf" in given:
        notes.append(Message("dsge_note.relative"))
    asked = numbers("conditional_variance_decomposition", [], 1, MOST_RESPONSE_PERIODS)
    grid = number("filtered_theoretical_moments_grid", number("hp_ngrid", 512, 8, 1e5), 8, 1e5)
    return Options(
        periods=max(Options.periods, int(min(number("irf", 0, 0, 1e9), MOST_RESPONSE_PERIODS))),
        lags=max(Options.lags, int(number("ar", 0, 0, MOST_RESPONSE_PERIODS))),
        horizons=tuple(sorted({*Options.horizons, *map(int, asked)})),
        loglinear="loglinear" in given,
        relative_responses="relative_irf" in given,
        stable_below=number("qz_criterium", STABLE_BELOW, 0.5, 2),
        gain=gain,
        grid=int(grid),
        notes=notes,
    )


def _given(model: Model, calibration: Calibration) -> dict[str, str]:
    """The command's options, over those that Matlab lines set in `options_` before it."""
    place, followed = model.place, sorted(MOMENT_OPTIONS)
    own = {name: x for name, x in model.options.items() if not name.startswith("options_.")}
    given = {}
    for name, value in calibration.options.items():
        if name in (*followed, *_UNSUPPORTED, *BAND_OPTIONS) and name not in own:
            if isinstance(value, InputError):
                raise refusal("mod_option.give", reason=value.args[0], name=name)
            if not np.array_equal(value, 0):
                given[name] = " ".join(map(str, np.ravel(value)))
    switched_on, band = (given.pop(name, "") for name in BAND_OPTIONS)
    given |= {"bandpass_filter": band} if switched_on else {}
    given |= own | ({"bandpass_filter": band} if own.get("bandpass_filter") == "" else {})
    known = followed + _WITHOUT_EFFECT.split()
    for name in given:
        if name in _UNSUPPORTED:
            raise refusal("mod_option.unsupported", place, name=name)
        if name not in known:
            raise unknown("mod_option.unknown", name, known, place)
    return given


def _numbers(text: str, most: float) -> list[float]:
    """The numbers in `4`, `[1 4 8]` or `[1:4]`, or none if the text is something else."""
    values: list[float] = []
    for item in re.findall(r"[^\s,\[\]]+", re.sub(r"\s*:\s*", ":", text)):
        try:
            first, *rest = map(float, item.split(":"))
            if rest and 0 <= first <= rest[-1] <= min(most, MOST_RESPONSE_PERIODS):
                values += range(int(first), int(rest[-1]) + 1, int(rest[0]) if rest[1:] else 1)
            else:
                values.append(math.nan if rest else first)
        except (ValueError, OverflowError):
            return []
    return values
