"""A control for any key of a study, built from what the schema says of it."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from nicegui import ui

from cgeopt.app import typed
from cgeopt.app.desk import Desk
from cgeopt.app.draft import NO_RULE, Draft, Parts
from cgeopt.app.folder import STUDY
from cgeopt.app.screens.parts import (
    alert,
    box,
    button,
    choice,
    entry,
    heading,
    icon_button,
    named,
    note,
    show,
)
from cgeopt.errors import InputError
from cgeopt.fund.rules import RULES
from cgeopt.messages import Message
from cgeopt.portfolio.examples import EXAMPLES
from cgeopt.study.keys import Key
from cgeopt.study.template import as_toml
from cgeopt.study.yearly import Series, tidy, with_history


class Span(NamedTuple):
    """How far a slider goes. A value beyond it can be typed."""

    low: float
    high: float
    step: float
    per_cent: bool = False


class Form:
    """`rebuild` draws the form anew, after a change that alters its shape."""

    def __init__(self, desk: Desk, rebuild: Callable[[], None]) -> None:
        assert desk.draft
        self.desk, self.words, self.rebuild = desk, desk.words, rebuild
        self.draft: Draft = desk.draft

    def value(self, parts: Parts, key: Key) -> Any:
        stated = self.draft.get(parts)
        return (None if key.default is ... else key.default) if stated is None else stated

    def reading(self, read: Callable[[str], None]) -> Callable[[str], str | None]:
        """For an `entry`: what `read` refuses is shown under the box."""

        def fault(text: str) -> str | None:
            try:
                read(text)
            except InputError as error:
                return self.desk.say(error)
            return None

        return fault

    def field(self, parts: Parts, key: Key) -> None:
        """With its meaning and range. Left empty, a key has its default."""
        words, label, value = self.words, self.words.text(key.label), self.draft.get(parts)

        def put(new: Any) -> None:
            self.desk.change({parts: new})

        with box("field"):
            ui.label(label).props["title"] = ".".join(parts)
            if (options := self._options(parts, key)) is not None:
                choice(label, options, self.value(parts, key), put)
            elif self.is_from_sheet(parts):
                note(words("app_field.from_sheet"))
                button(words("app_field.take_in"), self._take_series_in).props("dense")
            else:
                with box("beside"):
                    read = self.reading(lambda text: put(_read(text, key) if text else None))
                    made = entry(label, _written(value, key), read).classes(
                        "code" * (not _is_text(key))
                    )
                    made.props["placeholder"] = _written(key.default, key)
                    if key.by_year and key.default != {}:
                        self._series_button(parts, key, False)
            hints = [words.text(hint) for hint in (key.unit, key.hint) if hint and not options]
            note(words.text(key.meaning) + f" ({words.text(hints, 'comma')})" * bool(hints))

    def _options(self, parts: Parts, key: Key) -> dict[Any, str] | None:
        words = self.words
        if key.choices and not _is_list(key):
            return {each: words.get(f"choice.{each}") or each for each in key.choices}
        if isinstance(key.default, bool) or key.unset.startswith(("true", "false")):
            unset = {None: words("app_field.unset")} if key.default is None else {}
            return unset | {True: words("app_field.yes"), False: words("app_field.no")}
        if parts == ("risk", "search"):
            return {None: words("app_field.unset")} | self._searchable()
        if key.is_file:
            names = [*self.files(), *(EXAMPLES if parts[-1] == "portfolio" else ())]
            return {None: words("app_field.unset")} | {name: name for name in names}
        return None

    def _searchable(self) -> dict[str, str]:
        """The scenarios by their labels, since the page never shows their names; then the rules."""
        with suppress(InputError):
            self.draft.check()
        study, words = self.draft.study, self.words
        own = {s.name: words.text(s.shown) for s in study.scenarios if s.rule_name not in NO_RULE}
        others = (rule for rule in RULES if rule not in (*NO_RULE, *own))
        return own | {rule: words.get(f"app_rule.{rule}") or rule for rule in others}

    def files(self) -> list[str]:
        return sorted(file.name for file in self.draft.folder.iterdir() if file.name != STUDY)

    def is_from_sheet(self, parts: Parts) -> bool:
        return parts in self.draft.study.forecast.origins

    def _take_series_in(self) -> None:
        self.desk.change(self.draft.without_sheets())
        self.rebuild()

    def slider(
        self,
        parts: Parts,
        key: Key,
        span: Span,
        value: Series,
        moved: Callable[[Any], None] | None = None,
        after: int | None = None,
    ) -> Callable[[Series], None]:
        """A series moves in proportion, but for its years up to `after`. Gives what sets it."""
        words, label, scale = self.words, self.words.text(key.label), 100 if span.per_cent else 1
        now = typed.handle(value, after)[1]
        quiet = False

        def written(number: float) -> str:
            return words.number(f"{tidy(number * scale):.6g}")

        def set_to(number: float) -> None:
            nonlocal quiet
            quiet = True
            bar.set_value(tidy(number * scale))
            quiet = False
            figure.set_value(written(number))

        def date() -> None:
            year = typed.handle(value, after)[0]
            when = words.text(int(year), "year") if year else ""
            show(unit, words.text([t for t in (key.unit, when) if t], "comma"))

        def follow(new: Series) -> None:
            nonlocal value
            value = new
            set_to(typed.handle(new, after)[1])
            date()

        def put(number: float) -> None:
            set_to(number)
            new = round(number) if key.whole else typed.scaled(value, number, after)
            moved(new) if moved else self.desk.change({parts: new})

        with box("slider"):
            with box("beside"):
                with box("named") as name:
                    name.props["title"] = words.text(key.meaning)
                    ui.label(label)
                    unit = note()
                    date()
                if key.by_year:
                    self._series_button(parts, key, span.per_cent, value, moved, after)
                read = self.reading(lambda text: put(typed.number(text, span.per_cent)))
                figure = entry(label, written(now), read).classes("figure")
                figure.props["suffix"] = words.number("%") if span.per_cent else ""
            low, high = (tidy(end * scale) for end in (min(span.low, now), max(span.high, now)))
            bar = ui.slider(min=low, max=high, step=span.step * scale, value=now * scale)
            named(bar, label).props("dense thumb-size=16px")
            bar.on_value_change(lambda event: None if quiet else put(tidy(event.value / scale)))
        return follow

    def _series_button(
        self,
        parts: Parts,
        key: Key,
        per_cent: bool,
        unset: Any = None,
        shared: Callable[[Any], None] | None = None,
        after: int | None = None,
    ) -> None:
        """`shared` takes a share of which others make up the rest. Up to `after` is history."""
        words, label = self.words, self.words.text(key.label)

        def ask() -> None:
            old = unset if (stated := self.draft.get(parts)) is None else stated

            def apply() -> None:
                if not (said := self.reading(use)(text.value)):
                    dialog.close()
                    self.rebuild()
                show(fault, said or "")

            def use(pasted: str) -> None:
                new = typed.series(pasted, per_cent) if pasted.strip() else None
                if shared:
                    if not all(0 <= each <= 1 for each in typed.values(new or 0.0)):
                        raise InputError(Message("app_field.not_a_share"))
                    shared(new or 0.0)
                    return
                if new is not None and after is not None:
                    new = with_history(old, new, self.draft.study.settings.years.base, after)
                self.desk.change({parts: new})

            with ui.context.client.content, ui.dialog() as dialog, ui.card().classes("dialog"):
                heading(label)
                if after is None:
                    ui.label(words("app_field.paste_per_cent" if per_cent else "app_field.paste"))
                else:
                    ui.label(words("app_field.paste_forecast", year=after + 1))
                show(note(), words("app_field.rest") if shared else "")
                rows = _as_rows(old, 100 if per_cent else 1)
                text = named(ui.textarea(value=rows), label).classes("code")
                text.props("outlined rows=10 autofocus")
                show(fault := alert(), "")
                with box("actions"):
                    button(words("app.cancel"), dialog.close)
                    button(words("app_field.use"), apply, main=True)
            dialog.on("hide", dialog.delete).open()

        icon_button(words("app_field.by_year", name=label), "timeline", ask)


def _as_rows(value: Any, scale: int) -> str:
    by_year = value if isinstance(value, Mapping) else {"": value}
    numbers = {year: each for year, each in by_year.items() if isinstance(each, int | float)}
    return "\n".join(f"{year}\t{each * scale:.12g}".strip() for year, each in numbers.items())


def _is_text(key: Key) -> bool:
    is_number = key.bounds or key.whole or key.by_year or key.unit
    return isinstance(key.default, str) or (key.default in (None, ...) and not is_number)


def _is_list(key: Key) -> bool:
    needs_numbers = key.default is ... and bool(key.bounds) and not key.by_year  # as tiers do
    return isinstance(key.default, list) or needs_numbers


def _written(value: Any, key: Key) -> str:
    if value in (None, ..., [], {}):
        return ""
    if isinstance(value, list) and not re.search("[,،]", "".join(map(str, value))):
        return ", ".join(map(str, value))
    return value if _is_text(key) and isinstance(value, str) else as_toml(value)


def _read(text: str, key: Key) -> Any:
    def one(part: str) -> Any:
        if _is_list(key) and not key.bounds:
            return part
        value = typed.number(part)
        return int(value) if key.whole and value.is_integer() else value

    if _is_text(key):
        return text
    if text[0] in "[{":
        return typed.any_value(text)
    if _is_list(key):
        return [one(part.strip()) for part in re.split("[,،]", text) if part.strip()]
    return one(text)
