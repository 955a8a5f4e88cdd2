"""Nested settings: merging them, and changing one by its dotted key."""

import tomllib
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from cgeopt.errors import InputError


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The tables of `base` with the keys of `changes`. A key's value is replaced whole."""
    result = deepcopy(dict(base))
    for name, change in deepcopy(dict(changes)).items():
        both_tables = isinstance(change, dict) and isinstance(result.get(name), dict)
        result[name] = result[name] | change if both_tables else change
    return result


def split_key(key: str) -> list[str]:
    """The parts of a dotted key. A part with a dot in it stands in quotes."""
    try:
        table = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        return [part.strip() for part in key.split(".")]
    parts = []
    while isinstance(table, dict):
        name, table = next(iter(table.items()))
        parts.append(name)
    return parts


def with_keys(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with each dotted key set, or removed where its value is None."""
    result = deepcopy(dict(settings))
    for key, value in changes.items():
        *path, name = split_key(key)
        table = result
        for part in path:
            table = table.setdefault(part, {})
            if not isinstance(table, dict):
                raise InputError(
                    f"'{key}' cannot be set, because '{part}' is a value and not a table. "
                    f"Set '{'.'.join(path)}' as a whole."
                )
        if value is None:
            table.pop(name, None)
        else:
            table[name] = deepcopy(value)
    return result


def parse_assignment(text: str) -> tuple[str, Any]:
    """`oil.price=60` as a key and a TOML value. A bare word is text: shells remove quotes."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise InputError(f"--set {text}: write KEY=VALUE, as in --set oil.price=60.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        if value[0] in "[{":
            raise InputError(
                f"--set {key}: {value[:60]} is not a TOML value. A list looks like "
                """["a", "b"] and a table like { 1397 = 60 }; put the whole in single quotes."""
            ) from None
        return key, value
