"""A study while it is edited. It stays the text of its file, so that its comments are kept."""

import io
import shutil
import tomllib
import zipfile
from collections.abc import Iterable, Mapping, MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import tomlkit
from tomlkit.items import Table

from cgeopt.app.folder import STUDY, copy_in, named_files, plain_name, read_document, rename_files
from cgeopt.errors import InputError
from cgeopt.files import atomic_folder
from cgeopt.study.keys import Key, study_keys
from cgeopt.study.study import Study, study_from
from cgeopt.study.template import as_toml
from cgeopt.study.tree import value_at

Parts = tuple[str, ...]  # of a dotted key
NO_RULE = ("none", "unchanged")  # these have nothing to choose


class Draft:
    """`study` is its last valid form that was looked at; `text` may be ahead, and invalid."""

    def __init__(self, document: tomlkit.TOMLDocument, folder: Path, name: str = STUDY) -> None:
        self._document, self.folder = document, folder
        self.name = name  # what messages call it
        self._at_home = b""  # the planner's file, when it was last read or saved
        self._set_aside: dict[tuple[str, str], dict[str, Any]] = {}  # by scenario and rule
        self.colours: list[str] = []  # the scenarios in the palette's order; "" is a free colour
        self.home: Path | None = None  # the planner's own file, if it came from one
        self._written: dict[str, str] = {}  # what that file calls each of its files
        self.text = ""
        self._settle()
        self.study = self.check()
        self._recolour()

    @classmethod
    def of_file(cls, file: Path, folder: Path, is_own: bool = False) -> "Draft":
        """From a trusted file, whose own files may lie anywhere."""
        document = read_document(file)
        written = copy_in(document, file.parent, folder)
        draft = cls(document, folder, plain_name(file.name))
        if is_own:
            draft.home, draft._written, draft._at_home = file, written, file.read_bytes()
        return draft

    def check(self) -> Study:
        self.study = study_from(self._keys, self.folder / self.name, {})
        return self.study

    def get(self, parts: Parts) -> Any:
        """As the text states it, or as the study of Iran does for it. None if neither does."""
        for keys in (self._keys, self._inherited):
            if (value := value_at(keys, *parts)) is not None:
                return value
        return None

    @property
    def _inherited(self) -> Mapping[str, Any]:
        stated = self.study.stated if "sam" not in self._keys else {}
        own = {} if "scenarios" in self._keys else {"scenarios": self.study.stated["scenarios"]}
        return {name: table for name, table in stated.items() if name != "scenarios"} | own

    def change(self, changes: Mapping[Parts, Any]) -> None:
        """None removes a key, or a whole scenario."""
        if "scenarios" not in self._keys and any(parts[0] == "scenarios" for parts in changes):
            for name, table in self.study.stated["scenarios"].items():
                self._put(("scenarios", name), table)
        for parts, value in changes.items():
            self._put(parts, value)
        self._settle()
        self._recolour()
        self._set_aside = {at: old for at, old in self._set_aside.items() if at[0] in self.colours}

    def _recolour(self) -> None:
        """A scenario keeps its colour, and a new one takes the first that is free."""
        names = self.get(("scenarios",)) or {}
        colours = [name if name in names else "" for name in self.colours]
        for name in names:
            if name not in colours:
                place = [*colours, ""].index("")
                colours[place : place + 1] = [name]
        self.colours = colours

    def with_rule(self, name: str, rule: str) -> dict[Parts, Any]:
        """The changes that give a scenario another rule. The old one's keys await its return."""
        at = ("scenarios", name)
        old = self.get((*at, "rule")) or study_keys()["scenarios.rule"].default
        stated = {key: self.get((*at, key)) for key in keys_under(f"rules.{old}.")}
        self._set_aside[name, old] = stated
        keys = self._set_aside.get((name, rule)) or self._starting_keys(rule)
        new = dict.fromkeys(stated) | {"rule": rule} | keys
        return {(*at, key): value for key, value in new.items()}

    def common_terms(self) -> dict[str, Any]:
        """What the study's rules all state of their reach and pace, so that a new one compares."""
        tables = self.get(("scenarios",)).values()
        rules = [table for table in tables if table.get("rule") not in NO_RULE]
        stated = {key: [table.get(key) for table in rules] for key in ("covers", "phase_in")}
        return {k: x[0] for k, x in stated.items() if x and x[0] and x.count(x[0]) == len(x)}

    def _starting_keys(self, rule: str) -> dict[str, Any]:
        """For keys that have no default, where one value is the plain place to begin."""
        with suppress(InputError):
            self.check()
        settings = self.study.settings
        if rule == "reference-price" and settings.oil.price:
            return {"price": round(settings.oil.price.at(settings.first_oil_year), 2)}
        return {"amounts": 0} if rule == "path" else {}

    def without_sheets(self) -> dict[Parts, Any]:
        """The changes after which the text itself states all that spreadsheets gave."""
        changes: dict[Parts, Any] = {}

        def compare(parts: Parts, old: Any, new: Any) -> None:
            if isinstance(old, Mapping) and isinstance(new, Mapping):
                for name in {**new, **old}:
                    compare((*parts, name), old.get(name), new.get(name))
            elif old != new:
                changes[parts] = new

        stated = {k: v for k, v in self.check().stated.items() if k in self._keys or k != "sam"}
        compare((), self._keys, stated)
        return changes

    def _put(self, parts: Parts, value: Any) -> None:
        holder: Any = self._document
        for depth, part in enumerate(parts[:-1]):
            if not isinstance(holder.get(part), MutableMapping):
                if value is None:
                    return
                if isinstance(holder, tomlkit.items.InlineTable):
                    holder[part] = tomlkit.inline_table()
                else:
                    holder[part] = tomlkit.table(depth == 0 and part == "scenarios")
            holder = holder[part]
        name, is_scenario = parts[-1], parts[:-1] == ("scenarios",)
        if value is None:
            self._remove(holder, name)
        elif is_scenario and not isinstance(holder, tomlkit.items.InlineTable):
            holder[name] = tomlkit.parse(f"[new]\n{keys_as_text(value)}\n")["new"]
        elif isinstance(old := holder.get(name), Table) and isinstance(value, Mapping):
            for key in [*value, *(old.keys() - value.keys())]:  # each line keeps its comment
                self._put((*parts, key), value.get(key))
        elif isinstance(old, Table | tomlkit.items.AoT):
            self._remove(holder, name)
            self._put(parts, value)
        else:
            # The comments that end a table speak of the next one, so a new key goes above them.
            body = holder.value.body if isinstance(holder, Table) and name not in holder else []
            ending = []
            while body and body[-1][0] is None:
                ending.append(body.pop())
            holder[name] = tomlkit.value(as_toml(value))
            body.extend(reversed(ending))

    def _remove(self, holder: Any, name: str) -> None:
        table = holder.get(name)
        if not isinstance(table, Table) or table.is_super_table():
            holder.pop(name, None)
            return
        # The comments that end a table speak of the next one, so only its other lines go.
        table.clear()
        table.comment(mark := uuid4().hex)
        lines = self._document.as_string().splitlines(keepends=True)
        self._document = tomlkit.parse("".join(line for line in lines if mark not in line))

    def _settle(self) -> None:
        rename_files(self._document, plain_name)
        self.text = self._document.as_string()
        self._keys = tomllib.loads(self.text)

    def files(self) -> list[str]:
        """The files that it names, and that are here."""
        names = named_files(self._document, self.folder)
        return [name for name in names if name != STUDY and (self.folder / name).is_file()]

    def write(self, folder: Path) -> Path:
        """The study as it stands, with its files."""
        self._write(folder, STUDY, self.text, self.files())
        return folder / STUDY

    def zipped(self) -> bytes:
        """Refused, if it would not open again."""
        self.check()
        with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(STUDY, self.text)
            for name in self.files():
                archive.write(self.folder / name, name)
        return stream.getvalue()

    def replaced_by_saving(self) -> list[Path]:
        assert self.home
        targets = [self.home, *map(self.home.with_name, self._added_files())]
        return [target for target in targets if target.exists()]

    def is_changed_outside(self) -> bool:
        """Whether saving would erase what was done to the planner's file in another program."""
        assert self.home
        try:
            return self.home.read_bytes() != self._at_home
        except OSError:
            return self.home.exists()

    def save(self) -> None:
        """Over the planner's own file. Files that were added here go beside it."""
        assert self.home
        document = tomlkit.parse(self.text)
        rename_files(document, lambda name: self._written.get(name, name))
        added = self._added_files()
        with atomic_folder(self.home.parent) as draft:
            self._write(draft, self.home.name, document.as_string(), added)
        self._at_home = self.home.read_bytes()

    def _added_files(self) -> list[str]:
        names = rename_files(self._document, plain_name)
        added = {"prices": [name for name in names if name not in self._written]}
        return [name for name in named_files(added, self.folder) if name in self.files()]

    def _write(self, folder: Path, study: str, text: str, files: Iterable[str]) -> None:
        (folder / study).write_text(text, encoding="utf-8")
        for name in files:
            shutil.copyfile(self.folder / name, folder / name)


def keys_under(prefix: str) -> dict[str, Key]:
    return {n.removeprefix(prefix): key for n, key in study_keys().items() if n.startswith(prefix)}


def keys_as_text(table: Mapping[str, Any]) -> str:
    """A line for each key."""
    return "".join(f"{tomlkit.key(k).as_string()} = {as_toml(v)}\n" for k, v in table.items())
