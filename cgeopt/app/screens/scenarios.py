"""A card for each scenario: its rule with that rule's keys, and what else it changes."""

from collections.abc import Mapping
from functools import partial
from itertools import count
from typing import Any

from nicegui import ui

from cgeopt.app import typed
from cgeopt.app.draft import Parts, keys_as_text, keys_under
from cgeopt.app.screens.fields import Form, Span
from cgeopt.app.screens.parts import Update, box, button, choice, entry, icon_button, markup, note
from cgeopt.fund.rules import RULES
from cgeopt.messages import ENGLISH, Label, Words
from cgeopt.study.scenarios import MOST_SCENARIOS

_NEW = {"rule": "fixed-share", "share": 0.5}
_LABELS = {ENGLISH: "label", "fa": "label_fa"}


def scenarios(form: Form) -> list[Update]:
    tables = form.draft.get(("scenarios",))
    cards = []
    for name in tables:
        with box("scenario"):
            cards.append(_card(form, name, len(tables)))
    add = button(form.words("app_scenario.add"), partial(_add, form, None), "add")
    add.set_enabled(len(tables) < MOST_SCENARIOS)
    return cards


def _label(form: Form, name: str) -> str:
    return form.draft.study.labels.get(name, Label(name))


def _card(form: Form, name: str, among: int) -> Update:
    words, at, general = form.words, ("scenarios", name), keys_under("scenarios.")
    rule = form.value((*at, "rule"), general["rule"])
    of_rule, label = keys_under(f"rules.{rule}."), words.text(_label(form, name))

    def reshape(changes: Mapping[Parts, Any]) -> None:
        form.desk.change(changes)
        form.rebuild()

    def rename(text: str) -> None:
        form.desk.change({(*at, _LABELS.get(words.language, "label")): text or None})

    def others() -> dict[str, Any]:
        return {k: v for k, v in form.draft.get(at).items() if k not in general | of_rule}

    def override(text: str) -> None:
        new = dict.fromkeys(others()) | typed.keys(text)
        form.desk.change({(*at, key): value for key, value in new.items()})

    def follow(new: str) -> None:
        reshape(form.draft.with_rule(name, new))

    with box("beside"):
        colour = markup()
        entry(words.text(general["label"].label), label, rename).classes("title")
        copy = icon_button(
            words("app_scenario.copy", name=label), "content_copy", partial(_add, form, name)
        )
        copy.set_enabled(among < MOST_SCENARIOS)
        remove = partial(reshape, {at: None})
        icon_button(words("app_scenario.remove", name=label), "delete", remove).set_enabled(
            among > 1
        )
    titles = {each: words.get(f"app_rule.{each}") or each for each in RULES}
    choice(words.text(general["rule"].label), titles, rule, follow)
    sentence = note()
    for key_name, key in of_rule.items():
        value = form.value((*at, key_name), key)
        if key.bounds.keys() == {"ge", "le"} and type(value) in (int, float):
            low, high = key.bounds["ge"], key.bounds["le"]
            span = Span(low, high, 1 if key.whole else 0.01, per_cent=high <= 1)
            form.slider((*at, key_name), key, span, value)
        else:
            form.field((*at, key_name), key)
    with ui.expansion(words("app_scenario.more")).props("dense"):
        for key_name in general:
            if key_name not in ("rule", *_LABELS.values()):
                form.field((*at, key_name), general[key_name])
        with box("field"):
            ui.label(title := words("app_scenario.own"))
            own = entry(title, keys_as_text(others()), form.reading(override), lines=3)
            own.classes("code").props["placeholder"] = "oil.price = 60"
            note(words("app_scenario.own_about"))

    def update() -> None:
        charts, verdict = form.desk.charts, None if form.desk.fault else form.desk.verdict
        colour.set_content(charts.swatches.get(name, "") if charts else "")
        sentence.set_text(verdict.rules.get(name, "") if verdict else "")

    return update


def _add(form: Form, like: str | None) -> None:
    tables = form.draft.get(("scenarios",))
    number = next(n for n in count(len(tables) + 1) if f"scenario-{n}" not in tables)
    labels = {
        key: Words(code)("app_scenario.copy_of", name=_label(form, like))
        if like
        else Words(code)("app_scenario.new", number=number)
        for code, key in _LABELS.items()
    }
    table = {**labels, **(tables[like] if like else _NEW | form.draft.common_terms())} | labels
    form.desk.change({("scenarios", f"scenario-{number}"): table})
    form.rebuild()
