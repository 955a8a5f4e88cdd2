"""The side of the Explore screen: the few settings that matter, and then all the others."""

import asyncio
from collections.abc import Mapping
from functools import partial

from nicegui import ui

from cgeopt.app import typed
from cgeopt.app.draft import keys_as_text
from cgeopt.app.folder import Uploads, store
from cgeopt.app.screens.fields import Form, Span
from cgeopt.app.screens.parts import box, drop_zone, entry, heading, note
from cgeopt.errors import InputError
from cgeopt.study.fiscal import SPENDING_USES
from cgeopt.study.keys import study_keys, study_tables
from cgeopt.study.yearly import Series, as_path, tidy

_SHARE = Span(0, 1, 0.01, per_cent=True)
_SLIDERS = {
    "oil.windfall_gdp_share": Span(-0.1, 0.3, 0.005, per_cent=True),
    "fund.return": Span(0, 0.1, 0.001, per_cent=True),
    "debt.opening": Span(0, 1.5, 0.01, per_cent=True),
    "debt.limit": Span(0, 1.5, 0.01, per_cent=True),
    "public_capital.output_elasticity": Span(0, 0.3, 0.005),
    "public_capital.efficiency": Span(0.1, 1, 0.005, per_cent=True),
}
_SET_ELSEWHERE = ("format", "sam.file", "sam.sheet", "sam.accounts")


def main_settings(form: Form) -> None:
    shown = _main_keys(form)
    for table in dict.fromkeys(name.partition(".")[0] for name in shown):
        heading(form.words.text(study_tables()[table][0]), 3)
        if table == "spending":
            _uses(form)
        for name in shown:
            if name.startswith(f"{table}.") and table != "spending":
                _main_control(form, name)


def _main_keys(form: Form) -> list[str]:
    """Only those that count in this study."""
    settings = form.draft.study.settings
    in_barrels = settings.oil.is_sector or settings.oil.in_barrels
    unused = {
        "oil.windfall_gdp_share": in_barrels,
        "fund.return": settings.fund.portfolio,
    }
    names = ["oil.price", "oil.production"] * in_barrels
    names += [name for name in _SLIDERS if not unused.get(name)]
    return [*names[:-2], *(f"spending.{use}" for use in SPENDING_USES), *names[-2:]]


def _main_control(form: Form, name: str) -> None:
    parts, key, settings = tuple(name.split(".")), study_keys()[name], form.draft.study.settings
    value, after = form.value(parts, key), None
    if value is None and name in _SLIDERS:
        value = settings.debt.most if name == "debt.limit" else 0.0
    if form.is_from_sheet(parts) or not typed.is_series(value):
        form.field(parts, key)
        return
    if settings.oil.is_sector and parts[0] == "oil":
        # Only ratios to the base year count there, and the years before the rules are history.
        after = max(settings.years.base, settings.first_oil_year - 1)
        known = as_path(value)
        years = {after, *known.years}
        years |= set() if max(years) > after else {after + 1}
        value = {str(year): tidy(known.at(year)) for year in sorted(years)}
    span = _SLIDERS.get(name) or _around(typed.handle(value, after)[1])
    form.slider(parts, key, span, value, after=after)


def _around(value: float) -> Span:
    """To about twice the value, in round steps."""
    step = float(f"1e{f'{max(value, 1e-6) / 20:e}'.partition('e')[2]}")
    return Span(step, tidy(step * round(2 * value / step) or 100 * step), step)


def _uses(form: Form) -> None:
    keys = {use: study_keys()[f"spending.{use}"] for use in SPENDING_USES}
    shares = {use: form.draft.get(("spending", use)) or 0.0 for use in keys}
    from_sheet = any(form.is_from_sheet(("spending", use)) for use in keys)
    if from_sheet or not all(map(typed.is_series, shares.values())):
        for use, key in keys.items():
            form.field(("spending", use), key)
        return
    if not any(shares.values()):
        shares = {use: getattr(form.draft.study.settings.spending, use) for use in keys}

    def moved(use: str, share: Series) -> None:
        new = typed.with_shares(shares, use, share)
        # At the end, the others' proportions are kept for the way back.
        if max(typed.values(share)) < 1:
            shares.update(new)
        is_taken = typed.handle(new[use])[1] == typed.handle(share)[1]
        for name, each in new.items():
            if not (name == use and is_taken):  # a series that is dragged keeps its shape
                setters[name](each)
        form.desk.change({("spending", name): each for name, each in new.items()})

    setters = {
        use: form.slider(("spending", use), key, _SHARE, shares[use], partial(moved, use))
        for use, key in keys.items()
    }


def more_settings(form: Form) -> None:
    words, elsewhere = form.words, {*_main_keys(form), *_SET_ELSEWHERE}
    if form.draft.get(("sam", "file")) not in form.files():  # it takes its SAM from Iran's study
        elsewhere |= {name for name in study_keys() if name.startswith("sam.")}
    note(words("app_explore.more_about"))
    titles = {"": words("app_explore.general")}
    titles |= {name: words.text(about[0]) for name, about in study_tables().items()}
    for table, title in titles.items():
        names = [name for name in study_keys() if name.rpartition(".")[0] == table]
        if names := [name for name in names if name not in elsewhere]:
            fold = ui.expansion(title).props("dense")
            fold.on_value_change(partial(_fill, form, fold, table, names))
    with ui.expansion(words("app_explore.files")).props("dense"):
        drop_zone(form.desk, words("app_explore.attach"), partial(attach, form))


def _fill(form: Form, fold: ui.expansion, table: str, names: list[str]) -> None:
    """A table's fields are made when it is first opened."""
    if fold.default_slot.children:
        return
    with fold:
        if table == "shocks":
            _shocks(form, names)
        for name in names if table != "shocks" else ():
            form.field(tuple(name.split(".")), study_keys()[name])


def _shocks(form: Form, names: list[str]) -> None:
    words, stated = form.words, form.draft.get(("shocks",)) or []

    def read(text: str) -> None:
        shocks = [typed.keys(part) for part in text.split("\n\n") if part.strip()]
        form.desk.change({("shocks",): shocks or None})

    with box("field"):
        text = "\n".join(keys_as_text(shock) for shock in stated if isinstance(shock, Mapping))
        made = entry(words.text(study_tables()["shocks"][0]), text, form.reading(read), lines=6)
        made.classes("code").props["placeholder"] = 'on = "export_price"\nscale = 0.9'
        note(words("app_explore.shocks_about"))
        for name in names:
            key = study_keys()[name]
            note(f"{name.partition('.')[2]}: {words.text([key.meaning, key.range], 'sentences')}")


async def attach(form: Form, uploads: Uploads) -> list[str]:
    """Files for keys that name one, and for the portfolio."""
    try:
        files = await asyncio.to_thread(store, uploads, form.draft.folder, keep=True)
    except InputError as error:
        ui.notify(form.desk.say(error), type="negative")
        return []
    names = [file.name for file in files]
    ui.notify(form.words("app_explore.attached", files=names))
    form.rebuild()
    return names
