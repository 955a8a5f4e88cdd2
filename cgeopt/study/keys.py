"""What the schema says of each key, for the reference, the reports, `init` and forms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import isfinite
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from cgeopt.fund.rules import RULES
from cgeopt.messages import Label, Message
from cgeopt.study.scenarios import ScenarioKeys, rule_schema
from cgeopt.study.settings import Settings
from cgeopt.study.yearly import Between, Yearly
from cgeopt.validation import keys_of, table_in

_BOUNDS = {"ge": "ge", "gt": "gt", "le": "le", "lt": "lt", "least": "ge", "most": "le"}


@dataclass(frozen=True)
class Key:
    """Its words are Labels or Messages, and so can be said in any language."""

    label: Label
    meaning: Label
    unit: str
    bounds: Mapping[str, float]  # by "ge", "gt", "le" and "lt"
    choices: tuple[str, ...]
    default: Any  # as a study file spells it; `...` where the key must be given
    unset: str  # what leaving it out stands for, where the default does not say
    whole: bool  # a whole number
    by_year: bool  # one number, or a table by year
    is_file: bool

    @property
    def range(self) -> str:
        if self.choices:
            return Message("range.one_of", choices=[f'"{each}"' for each in self.choices])
        if self.bounds.keys() == {"ge", "le"}:
            return Message("range.between", least=self.bounds["ge"], most=self.bounds["le"])
        ends = [Message(f"range.{side}", bound=bound) for side, bound in self.bounds.items()]
        return Message("range.all", ends=ends) if ends else ""

    @property
    def hint(self) -> str:
        """Its range, unless that is just any year."""
        return "" if self.bounds == {"ge": 0, "le": 9999} else self.range


@cache
def study_keys() -> dict[str, Key]:
    """By dotted key. A scenario's are under `scenarios`, and a rule's under `rules.NAME`."""
    schemas = {"": Settings, "scenarios.": ScenarioKeys}
    schemas |= {f"rules.{name}.": rule_schema(name) for name in RULES}
    fields = (each for prefix, schema in schemas.items() for each in _fields(schema, prefix))
    return {name: _described(name, field) for name, field in fields if not _is_table(field)}


@cache
def study_tables() -> dict[str, tuple[Label, str]]:
    """By dotted name, each table's label and what its schema says of it."""
    return {
        name: (Label(field.title, key=f"setting.{name}"), table_in(field.annotation).__doc__ or "")
        for name, field in _fields(Settings, "")
        if _is_table(field)
    }


def _is_table(field: FieldInfo) -> bool:
    return table_in(field.annotation) is not None


def _fields(schema: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, field in keys_of(schema).items():
        yield prefix + name, field
        if table := table_in(field.annotation):
            yield from _fields(table, f"{prefix}{name}.")


def _described(name: str, field: Any) -> Key:
    parts = [*_parts(field), *_parts(field.annotation)]
    bounds = {
        side: getattr(part, mark)
        for mark, side in _BOUNDS.items()
        for part in parts
        if isinstance(getattr(part, mark, None), int | float) and isfinite(getattr(part, mark))
    }
    default = ... if field.is_required() else field.default
    unit = field.json_schema_extra["unit"]
    return Key(
        label=Label(field.title, key=f"setting.{name}"),
        meaning=Label(field.description, key=f"meaning.{name}"),
        unit=unit and Message(f"unit.{unit}"),
        bounds=dict(sorted(bounds.items())),
        choices=next((get_args(part) for part in parts if get_origin(part) is Literal), ()),
        default=default.as_setting() if isinstance(default, Yearly) else default,
        unset=field.json_schema_extra["unset"],
        whole=any(part is int for part in parts),
        by_year=any(isinstance(part, Between) for part in parts),
        is_file=unit == "file",
    )


def _parts(annotation: Any) -> Iterator[Any]:
    """A type, all the types inside it, and their limits."""
    yield annotation
    for part in annotation.metadata if isinstance(annotation, FieldInfo) else get_args(annotation):
        yield from _parts(part)
