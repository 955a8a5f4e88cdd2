"""Nested settings: merging them, changing one by its dotted key, and the files that they name."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from cgeopt.errors import InputError
from cgeopt.messages import Message
from cgeopt.tables.text import parse_toml


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The tables of `base` with the keys of `changes`. A key's value is replaced whole."""
    result = deepcopy(dict(base))
    for name, change in deepcopy(dict(changes)).items():
        both_tables = isinstance(change, dict) and isinstance(result.get(name), dict)
        result[name] = result[name] | change if both_tables else change
    return result


def beside(study: Path, file: str) -> Path:
    """A file that a study names: paths are relative to the study."""
    with suppress(RuntimeError, OSError):  # ~draft.xlsx names no user's home
        if (path := study.parent / Path(file).expanduser()).exists():
            return path
    # A study written on Windows may have backslashes.
    return study.parent / file.replace("\\", "/")


def split_key(key: str) -> list[str]:
    """The parts of a dotted key. A part with a dot in it stands in quotes."""
    try:
        table = parse_toml(f"{key} = 0", key[:60])
    except tomllib.TOMLDecodeError:
        return [part.strip() for part in key.split(".")]
    parts = []
    while isinstance(table, dict):
        name, table = next(iter(table.items()))
        parts.append(name)
    return parts


def value_at(keys: Any, *parts: str) -> Any:
    """What nested tables hold at this place, or None."""
    for part in parts:
        keys = keys.get(part) if isinstance(keys, Mapping) else None
    return keys


def with_keys(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with each dotted key set, or removed where its value is None."""
    result = deepcopy(dict(settings))
    for key, value in changes.items():
        *path, name = split_key(key)
        table = result
        for part in path:
            table = table.setdefault(part, {})
            if not isinstance(table, dict):
                whole = ".".join(path)
                raise InputError(Message("study.not_a_table", key=key, part=part, whole=whole))
        if value is None:
            table.pop(name, None)
        else:
            table[name] = deepcopy(value)
    return result


def parse_assignment(text: str) -> tuple[str, Any]:
    """`oil.price=60` as a key and a TOML value. A bare word is text: shells remove quotes."""
    if re.fullmatch(r"'[^']*=[^']*'", text):  # Command Prompt leaves single quotes in place
        text = text[1:-1]
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise InputError(Message("cli.assignment", text=text))
    try:
        return key, parse_toml(f"value = {value}", key[:60])["value"]
    except tomllib.TOMLDecodeError:
        if value[0] in "[{":
            raise InputError(Message("cli.not_toml", key=key, value=value[:60])) from None
        return key, value
