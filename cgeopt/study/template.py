"""The commented study file that a planner starts from."""

import json
import re
from collections.abc import Sequence

from cgeopt.files import bundled
from cgeopt.study.study import DEFAULT_STUDY

_OWN_HEAD = """\
# A study of an oil windfall. Edit it, and run it again with: cgeopt run study.toml
# A key that is left out takes its default. All keys are in docs/study.md.
# Growth rates and elasticities below are assumptions: replace them with your country's.
format = 1
title = "Four uses of an oil windfall"

[sam]
file = {workbook}                # relative to this file
unit = {unit:<25} # as the report should print it, such as "billion naira"

[years]
base = {base:<25} # the SAM's year{hint}
last = {last}
lookahead = 10                   # further years that savers foresee; solved but not reported
report = {report}
"""

_OWN_OIL = """\
[oil]
activities = {activities}  # their productivity does not grow, and sanctions hit their exports
first_year = {first}
windfall_gdp_share = 0.05        # each year, as a share of base-year GDP
# Or state the oil itself, in place of windfall_gdp_share:
# price = 80                     # dollars a barrel
# production = 1.5               # million barrels a day
# baseline_revenue = 30000       # million dollars a year, already in the SAM
# exchange_rate = 1.0            # SAM units per million dollars, in the base year
"""


_OIL_GROWS = """\
# With flat oil output this economy cannot keep up its growth, so oil keeps pace in the baseline.
sector_growth = {{ {rates} }}
"""


def iran_study(workbook: str) -> str:
    text = bundled("scenarios", f"{DEFAULT_STUDY}.toml").read_text(encoding="utf-8")
    return re.sub(r'(?m)^file = ".*?" *', lambda _: f"file = {_quoted(workbook):<25} ", text)


def own_study(
    workbook: str, base_year: int | None, oil_activities: Sequence[str], oil_grows: bool, unit: str
) -> str:
    """The study of Iran, with what is Iran's own replaced. With no year, they count from 0."""
    base = base_year or 0
    hint = ", as its file's name has it" if base_year else "; to use yours, add it to every year"
    head = _OWN_HEAD.format(
        workbook=_quoted(workbook),
        unit=_quoted(unit or "SAM units"),
        base=base,
        hint=hint,
        last=base + 30,
        report=[base + years for years in (5, 10, 20, 30)],
    )
    oil = _OWN_OIL.format(activities=_quoted(list(oil_activities)), first=base + 2)
    iran = iran_study(workbook)
    text = iran[iran.index("[economy]") :]
    text = text[: text.index("[oil]")] + oil + "\n" + text[text.index("[fund]") :]
    replaced = {
        "gdp_growth": f"0.03  # or by year: {{ {base + 1} = 0.04, {base + 9} = 0.02 }}",
        "capital_mobility": "0.1  # how far installed capital moves to where it earns more",
    }
    for key, line in replaced.items():
        value, comment = line.split("  # ")
        text = re.sub(rf"(?m)^{key} = .*", f"{f'{key} = {value}':<32} # {comment}", text)
    if oil_grows:
        rates = ", ".join(f"{_quoted(activity)} = 0.03" for activity in oil_activities)
        growing = _OIL_GROWS.format(rates=rates)
        text = text.replace("\n[elasticities]", f"{growing}\n[elasticities]")
    return head + "\n" + text


def _quoted(value: str | list[str]) -> str:
    """JSON's strings and lists are also TOML's."""
    return json.dumps(value, ensure_ascii=False)
