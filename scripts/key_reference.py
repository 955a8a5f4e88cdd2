"""Writes docs/reference/keys.md from the study's schema: python -m scripts.key_reference"""

import re
from inspect import cleandoc
from pathlib import Path

from cgeopt.files import atomic_file
from cgeopt.fund.rules import RULES
from cgeopt.study.keys import Key, study_keys, study_tables
from cgeopt.study.scenarios import ScenarioKeys
from cgeopt.study.template import as_toml

HEAD = """# Every key of a study

`scripts/key_reference.py` makes this page.
[The study file](study.md) explains how keys work together.

- Rates and shares are fractions: 5% is `0.05`. Units and allowed values are in brackets.
- A key marked *by year* takes one number, or a table such as `{ 2025 = 70, 2040 = 55 }`. Years in
  between are interpolated, and the first and last values hold before and after.
- File paths are relative to the study.
- "Trend GDP" grows at the study's rate. "Ordinary" spending leaves out what a rule adds or cuts.
"""
RULES_HEAD = """## Rules

OIL is the revenue that a rule divides, by default the windfall. Where oil is a sector, these rules
always divide all oil revenue: {}.
Every rule also spends the fund's return, unless its description says otherwise.
Defaults follow the keys.
"""
# These units only make sense after a number, so the meaning must say them.
SAID_IN_MEANINGS = {
    "a year": "year",
    "years": "years",
    "of base-year GDP": "GDP",
    "of trend GDP": "trend GDP",
}
_CODE = re.compile(r"\{.*?\}|\[[a-z.]+\]|\b[a-z]+(?:[._][a-z]+)+|\ba[12]\b")


def page() -> str:
    parts = [HEAD, _section("", "## Top level", "")]
    parts += [_section(name, f"## [{name}]", about) for name, (_, about) in study_tables().items()]
    parts.append(_section("scenarios", "## [scenarios.NAME]", ScenarioKeys.__doc__))
    *others, last = (f'"{name}"' for name, rule in RULES.items() if rule.covers_a_sector)
    parts.append(RULES_HEAD.format(f"{', '.join(others)} and {last}"))
    parts += [_section(f"rules.{n}", f'### rule = "{n}"', r.__doc__) for n, r in RULES.items()]
    return "\n".join(parts)


def _section(table: str, heading: str, about: str | None) -> str:
    keys = [_cells(name, key) for name, key in study_keys().items() if _table_of(name) == table]
    if table.startswith("rules."):  # too few keys for a table
        lines = [f"- {name} ({default}): {meaning}" for name, default, meaning in keys]
    else:
        lines = ["| Key | Default | Meaning |", "|---|---|---|"]
        lines += [f"| {name} | {default} | {meaning} |" for name, default, meaning in keys]
    about = cleandoc(about or "").replace("\n\n", "\n")
    return "\n\n".join(filter(None, [heading, about, "\n".join(lines)])) + "\n"


def _table_of(name: str) -> str:
    return name.rpartition(".")[0]


def _cells(name: str, key: Key) -> tuple[str, str, str]:
    if key.default is ...:
        default = "required"
    else:
        default = _with_code(key.unset) or (
            "none" if key.default in (None, "", [], {}) else as_toml(key.default)
        )
    allowed = key.hint.removeprefix("from ")
    unit = "" if key.is_file or key.unit in SAID_IN_MEANINGS else key.unit
    allowed = ", ".join(filter(None, [unit, allowed, "*by year*" * key.by_year]))
    meaning = _with_code(key.meaning) + f" ({allowed})" * bool(allowed)
    return f"`{name.rpartition('.')[2]}`", default, meaning


def _with_code(text: str) -> str:
    """The schema's words are plain text, since forms and sheets show them too."""
    return _CODE.sub(r"`\g<0>`", text)


if __name__ == "__main__":
    with atomic_file(Path(__file__).parents[1] / "docs/reference/keys.md") as draft:
        draft.write_text(page(), encoding="utf-8", newline="\n")
