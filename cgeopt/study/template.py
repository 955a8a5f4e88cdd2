"""The study file that a planner starts from. Its comments are what the schema says of each key."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from textwrap import wrap
from typing import Any

from cgeopt.messages import Words
from cgeopt.study.keys import study_keys
from cgeopt.study.settings import OUTLOOK_SHEET
from cgeopt.study.study import load_study, study_from

_EXAMPLE = {
    "rule": "fixed-share",
    "share": 0.2,
    "spending": {"public_investment": 0.5, "transfers": 0.5},
}
_IN_BARRELS = {"price": 80, "production": 1.5, "baseline_revenue": 30000, "exchange_rate": 1.0}
_AS_SECTOR = {"model": "sector", "spent_share": 0.9, "decline": 0.02}
_DEBT = {"opening": 0.3, "limit": 0.6, "interest": 0.04, "premium": 0.04}


def iran_keys(workbook: str) -> dict[str, Any]:
    keys = dict(load_study().stated)
    return keys | {"sam": keys["sam"] | {"file": workbook}}


def own_keys(workbook: str, base: int, oil_activities: Sequence[str], unit: str) -> dict[str, Any]:
    """The study of Iran, with what is Iran's own replaced."""
    keys = {name: table for name, table in iran_keys(workbook).items() if name != "title_fa"}
    report = [base + years for years in (5, 10, 20, 30)]
    return keys | {
        "title": "Four uses of an oil windfall",
        "sam": {"file": workbook, "unit": unit or "SAM units"},
        "years": keys["years"] | {"base": base, "last": base + 30, "report": report},
        "economy": keys["economy"] | {"capital_mobility": 0.1},
        "oil": {
            "activities": [*oil_activities],
            "first_year": base + 2,
            "windfall_gdp_share": 0.05,
        },
    }


def study_text(keys: Mapping[str, Any], words: Words, remarks: Mapping[str, str] = {}) -> str:
    """A study as commented TOML. `remarks` go above the keys, or tables, of those dotted names."""
    tables = {name: table for name, table in keys.items() if isinstance(table, Mapping)}
    scenarios = tables.pop("scenarios")
    tables = {"sam": tables["sam"], "outlook": {"sheet": OUTLOOK_SHEET}} | tables

    def described(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
        for name, value in table.items():
            about = study_keys()[prefix + name]
            hints = [about.unit, about.hint, words("template.by_year") * about.by_year]
            hints = [words.text(hint) for hint in hints if hint]
            said = words("template.key", label=about.label, meaning=about.meaning)
            said += f" ({'; '.join(hints)})" * bool(hints)
            yield from _comment(said)
            yield from _comment(words.text(remarks.get(prefix + name, "")))
            yield f"{name} = {as_toml(value)}"

    def switched_off(table: Mapping[str, Any], prefix: str) -> list[str]:
        return [f"# {line.removeprefix('# ')}" for line in described(table, prefix)]

    text = [*_comment(words("template.head")), *_comment(words.text(remarks.get("", ""))), ""]
    text += described({name: v for name, v in keys.items() if not isinstance(v, Mapping)}, "")
    for name, table in tables.items():
        text += ["", f"[{name}]", *described(table, f"{name}.")]
        if "windfall_gdp_share" in table:
            text += _comment(words("template.in_barrels"))
            text += switched_off(_IN_BARRELS, "oil.")
        if name == "fund" and "portfolio" not in table:
            text += _comment(words("template.portfolio"))
            text += switched_off({"portfolio": "world"}, "fund.")
        if table.get("activities") and "model" not in table:
            text += ["", *_comment(words("template.as_sector")), *switched_off(_AS_SECTOR, "oil.")]
    if "debt" not in tables:
        text += ["", *_comment(words("template.debt")), "# [debt]", *switched_off(_DEBT, "debt.")]
    for scenario in study_from(keys, Path("study.toml"), {}).scenarios:
        text += ["", *_comment(words.text(scenario.rule.described()))]
        text += _comment(words("scenario.covers_all")) * scenario.covers_all
        text += _scenario(scenario.name, scenarios[scenario.name])
    text += ["", *_comment(words("template.example"))]
    text += [f"# {line}" for line in _scenario("half-to-households", _EXAMPLE)]
    return "\n".join(text) + "\n"


def as_toml(value: Any) -> str:
    """A value on one line. JSON's strings and numbers are also TOML's."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_name(k)} = {as_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else as_toml(name)


def _scenario(name: str, table: Mapping[str, Any]) -> list[str]:
    return [f"[scenarios.{_name(name)}]", *(f"{k} = {as_toml(v)}" for k, v in table.items())]


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in wrap(text, 98)]
