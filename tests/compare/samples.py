"""Small studies for the comparison's tests."""

import pandas as pd

from cgeopt.accounts.sam import Account, Role, Sam
from cgeopt.api.compare import compare
from cgeopt.study.study import load_study, study_from

ONE_SCENARIO = {"scenarios": {"spend": {}}}
_ROLES = {
    "make": Role.ACTIVITY,
    "good": Role.COMMODITY,
    "labour": Role.LABOUR,
    "capital": Role.CAPITAL,
    "people": Role.HOUSEHOLD,
    "state": Role.GOVERNMENT,
    "saving": Role.INVESTMENT,
    "world": Role.WORLD,
}


def iran(changes=None, **options):
    """The bundled study, shortened, with one scenario unless the changes give others."""
    short = {"years.last": 1410, "years.report": [1400, 1410], "years.lookahead": 5}
    study = load_study(None, {**short, **ONE_SCENARIO, **(changes or {})})
    return compare(study, solver="newton", **options)


def one_good_sam(capital=40.0, investment=25.0, government=15.0, deficit=0.0):
    """GDP is 100, and exports are 30."""
    payments = {
        ("make", "good"): 100.0,
        ("labour", "make"): 100.0 - capital,
        ("capital", "make"): capital,
        ("people", "labour"): 100.0 - capital,
        ("people", "capital"): capital,
        ("good", "people"): 100.0 + deficit - investment - government,
        ("state", "people"): government,
        ("saving", "people"): investment - deficit,
        ("saving", "world"): deficit,
        ("good", "state"): government,
        ("good", "saving"): investment,
        ("good", "world"): 30.0,
        ("world", "good"): 30.0 + deficit,
    }
    matrix = pd.DataFrame(0.0, list(_ROLES), list(_ROLES))
    for cell, value in payments.items():
        matrix.loc[cell] = value
    return Sam(matrix, {name: Account(name, role) for name, role in _ROLES.items()})


def one_good_study(changes=None):
    keys = {
        "sam": {"file": "given"},
        "years": {"last": 12, "lookahead": 3},
        "oil": {"windfall_gdp_share": 0.01},
        **ONE_SCENARIO,
    }
    return study_from(keys, load_study().path, changes or {})


def one_good(changes=None, **shares):
    return compare(one_good_study(changes), sam=one_good_sam(**shares), solver="newton")
