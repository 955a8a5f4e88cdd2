"""Writes docs/reference/keys.md from the study's schema: python -m scripts.key_reference

Keys, defaults and ranges are the schema's. So are meanings, unless key_reference.toml rewords them.
"""

import tomllib
from inspect import cleandoc
from pathlib import Path

from cgeopt.files import atomic_file
from cgeopt.fund.rules import RULES
from cgeopt.study.keys import Key, study_keys, study_tables
from cgeopt.study.scenarios import ScenarioKeys
from cgeopt.study.template import as_toml

WORDING = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
HEAD = """# Every key of a study

`scripts/key_reference.py` makes this page.
[The study file](study.md) explains how keys work together.

- Rates and shares are fractions: 5% is `0.05`. The allowed values are in brackets.
- A key marked *by year* takes one number, or a table such as `{ 2025 = 70, 2040 = 55 }`. Years in
  between are interpolated, and the first and last values hold before and after.
- File paths are relative to the study.
- "Trend GDP" grows at the study's rate. "Ordinary" spending leaves out what a rule adds or cuts.
"""
RULES_HEAD = """## Rules

OIL is the revenue that a rule divides, by default the windfall. Where oil is a sector, these rules
always divide all oil revenue: {}.
Every rule also spends the fund's return, unless its description says otherwise.
"""
_ANY_YEAR = {"ge": 0, "le": 9999}


def page() -> str:
    parts = [HEAD, _section("", "## Top level", "")]
    parts += [_section(name, f"## [{name}]", about) for name, (_, about) in study_tables().items()]
    parts.append(_section("scenarios", "## [scenarios.NAME]", ScenarioKeys.__doc__))
    *others, last = (f'"{name}"' for name, rule in RULES.items() if rule.covers_a_sector)
    parts.append(RULES_HEAD.format(f"{', '.join(others)} and {last}"))
    parts += [_section(f"rules.{n}", f'### rule = "{n}"', r.__doc__) for n, r in RULES.items()]
    return "\n".join(parts)


def _section(table: str, heading: str, about: str | None) -> str:
    rows = [_row(name, key) for name, key in study_keys().items() if _table_of(name) == table]
    head = ["| Key | Default | Meaning |", "|---|---|---|"] * bool(rows)
    about = WORDING["tables"].get(table, cleandoc(about or ""))
    return "\n\n".join(filter(None, [heading, about, "\n".join(head + rows)])) + "\n"


def _table_of(name: str) -> str:
    return name.rpartition(".")[0]


def _row(name: str, key: Key) -> str:
    if key.default is ...:
        default = "required"
    else:
        default = WORDING["defaults"].get(key.unset, key.unset) or (
            "none" if key.default in (None, "", [], {}) else as_toml(key.default)
        )
    allowed = "" if key.bounds == _ANY_YEAR else key.range.removeprefix("from ")
    allowed = ", ".join(filter(None, [allowed, "*by year*" * key.by_year]))
    meaning = _meaning(name, key) + f" ({allowed})" * bool(allowed)
    return f"| `{name.rpartition('.')[2]}` | {default} | {meaning} |"


def _meaning(name: str, key: Key) -> str:
    """The label is said only where the meaning goes on from it, or where there is a unit."""
    if name in WORDING["keys"]:
        return WORDING["keys"][name]
    unit = f" ({key.unit})" * bool(key.unit)
    if key.meaning.startswith("Of "):
        return f"{key.label}{unit} {key.meaning[0].lower()}{key.meaning[1:]}"
    return f"{key.label}{unit}. {key.meaning}" if unit else key.meaning


if __name__ == "__main__":
    with atomic_file(Path(__file__).parents[1] / "docs/reference/keys.md") as draft:
        draft.write_text(page(), encoding="utf-8", newline="\n")
