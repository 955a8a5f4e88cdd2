"""The options of a file's `estimation` command: followed, listed as not used, or refused."""

from dataclasses import dataclass

from cgeopt.dsge.model import Model
from cgeopt.errors import InputError, some_of

FEWEST_DRAWS = 20
MOST_DRAWS = 10_000_000
MOST_CHAINS = 64

_FOLLOWED = """datafile xls_sheet first_obs nobs presample prefilter loglinear logdata lik_init
    mh_replic mh_nblocks mh_drop mh_conf_sig prior_trunc irf qz_criterium order diffuse_filter"""
_REFUSED = {
    "dsge_var": "Remove it to estimate the DSGE model alone",
    "endogenous_prior": "Remove it to use the priors as they are stated",
    "partial_information": "Remove it",
    "heteroskedastic_filter": "Remove it",
    "noconstant": "Remove it, and give the data as deviations with --transform demean",
}


@dataclass(frozen=True)
class Options:
    data_file: str
    sheet: str | None
    first_row: int
    rows: int | None
    presample: int
    demean: bool
    logarithms: bool
    logged_data: bool
    filter_start: int  # As lik_init: 1 is stationary, 2 wide and 3 diffuse.
    stable_below: float
    prior_cut: float
    draws: int
    chains: int
    burn_in: float
    level: float
    response_periods: int
    notes: tuple[str, ...]

    @property
    def stationary(self) -> bool:
        return self.filter_start == 1


def read_options(model: Model) -> Options:
    given, place = model.estimation_options, model.place

    def number(name: str, default: float, least: float, most: float) -> float:
        try:
            value = float(given.get(name, default) or (name in given))
        except ValueError:
            value = least - 1
        whole = isinstance(default, int)
        if not least <= value <= most or (whole and not value.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{place}: {name} must be {kind} from {least:g} to {most:g}.")
        return value

    for name in sorted(_REFUSED.keys() & given.keys()):
        raise InputError(f"{place}: the option {name} is not supported. {_REFUSED[name]}.")
    if number("order", 1, 1, 99) > 1:
        raise InputError(f"{place}: only first-order solutions are estimated. Write order=1.")
    if "dsge_prior_weight" in [entry.name for entry in model.estimated]:
        raise InputError(f"{place}: a DSGE-VAR is not supported. Remove dsge_prior_weight.")
    notes = []
    if unused := [name for name in given if name not in _FOLLOWED.split()]:
        notes.append(f"Options of estimation that are not used: {some_of(unused, 30)}.")
    if set_aside := [name for name in model.options if name.startswith("options_.")]:
        notes.append(f"Matlab settings that are not used: {some_of(set_aside, 30)}.")
    start = 3 if "diffuse_filter" in given else int(number("lik_init", 1, 1, 3))
    draws = int(number("mh_replic", 0, 0, MOST_DRAWS))
    return Options(
        data_file=given.get("datafile", ""),
        sheet=given.get("xls_sheet"),
        first_row=int(number("first_obs", 1, 1, 1e6)),
        rows=int(number("nobs", 0, 0, 1e6)) or None,
        presample=int(number("presample", 0, 0, 1e6)),
        demean=bool(number("prefilter", 0, 0, 1)),
        logarithms="loglinear" in given,
        logged_data="logdata" in given,
        filter_start=start,
        stable_below=number("qz_criterium", 1 + 1e-6, 1, 2)
        if start > 1
        else number("qz_criterium", 1 - 1e-6, 0.5, 1 - 1e-9),
        prior_cut=number("prior_trunc", 1e-10, 0, 0.25),
        draws=draws if draws >= FEWEST_DRAWS else 50_000,
        chains=int(number("mh_nblocks", 4, 1, MOST_CHAINS)),
        burn_in=number("mh_drop", 0.5, 0, 0.9),
        level=number("mh_conf_sig", 0.9, 0.5, 0.999),
        response_periods=max(40, int(number("irf", 0, 0, 200))),
        notes=tuple(notes),
    )
