"""The screens of long jobs: those that help to decide, and those that make a file to take away."""

import re
from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from cgeopt.app.desk import Desk
from cgeopt.app.folder import Uploads, study_among
from cgeopt.app.screens.fields import Form
from cgeopt.app.screens.parts import (
    Update,
    alert,
    box,
    button,
    choice,
    confirmed,
    drop_zone,
    heading,
    markup,
    note,
    show,
)
from cgeopt.app.screens.settings import attach
from cgeopt.errors import InputError
from cgeopt.messages import Message
from cgeopt.portfolio.examples import EXAMPLES
from cgeopt.study.keys import study_keys

# Each job's icon, and the keys that set what it does and how long it takes.
_JOBS: dict[str, tuple[str, ...]] = {
    "optimize": ("flag",),
    "risk": ("casino", "risk.paths", "risk.search"),
    "sensitivity": ("tune", "sensitivity.draws"),
    "portfolio": ("pie_chart",),
    "compare": ("compare_arrows",),
}


def decide(desk: Desk) -> Update:
    words, form = desk.words, Form(desk, lambda: None)
    tabs: dict[str, ui.button] = {}
    built: dict[str, Update] = {}

    def select(name: str) -> None:
        desk.job_shown = name
        built.clear()
        update()

    with box("side", "aside"), box("controls"):
        for name, (icon, *_) in _JOBS.items():
            with ui.button(on_click=partial(select, name), color=None) as tabs[name]:
                tabs[name].classes("job").props("flat no-caps align=left")
                ui.icon(icon)
                with box():
                    ui.label(words(f"app_job.{name}")).classes("name")
                    note(words(f"app_question.{name}"))
    results = box("results", "section")

    def update() -> None:
        shown = desk.job_shown or next(iter(_JOBS))
        for name, tab in tabs.items():
            tab.props["aria-current"] = str(name == shown).lower()
            tab.props["data-state"] = desk.jobs[name].state if name in desk.jobs else ""
        if shown not in built:
            with results.clear():
                built[shown] = _job(form, shown, partial(select, shown))
        built[shown]()

    return update


def _job(form: Form, name: str, rebuild: Update) -> Update:
    desk, words = form.desk, form.words

    def download() -> None:
        workbook = desk.jobs[name].result[desk.language][1]
        ui.download.content(workbook.read_bytes(), workbook.name)

    with box("card"):
        heading(words(f"app_job.{name}"), 1)
        ui.label(words(f"app_about.{name}")).classes("about")
        for key in _JOBS[name][1:]:
            form.field(tuple(key.split(".")), study_keys()[key])
        if name == "portfolio":
            _portfolio(form, rebuild)
        running = _runner(desk, name, words("app.run"), "play_arrow", partial(desk.decide, name))
    with box("card details") as card:
        with box("beside top"):
            heading(words("summary.findings"))
            button(words("app_take.report"), download, "download")
        old, found = ui.label(words("app.job_old")).classes("cautions"), markup()

    def update() -> None:
        running()
        job = desk.jobs.get(name)
        card.set_visibility(bool(job and job.result))
        if job and job.result:
            found.set_content(job.result[desk.language][0])
            old.set_visibility(job.basis != desk.basis(name))

    return update


def _portfolio(form: Form, rebuild: Update) -> None:
    desk, words = form.desk, form.words

    def choose(name: str) -> None:
        desk.portfolio = name
        desk.tell()

    async def take(uploads: Uploads) -> None:
        if names := await attach(form, uploads):
            choose(next((name for name in names if name.lower().endswith(".toml")), names[0]))
            rebuild()

    names = {name: words("app.example", name=name) for name in EXAMPLES}
    sam, folder = form.draft.get(("sam", "file")), form.draft.folder
    names |= {n: n for n in form.files() if n != sam and not study_among([folder / n])}
    with box("pair"):
        with box("field"):
            ui.label(label := words("app.assets"))
            choice(label, names, desk.portfolio, choose)
        drop_zone(desk, words("app.drop_prices"), take)


def _runner(
    desk: Desk, name: str, text: str, icon: str, run: Callable[[], Awaitable[None]]
) -> Update:
    """A job's button, its progress, and the way to cancel it."""
    words = desk.words
    with box("runner"):
        go = button(text, run, icon, main=True)
        stop = button(words("app.cancel"), partial(desk.cancel, name), "close")
        with box("progress"):
            bar = ui.linear_progress(show_value=False, size="6px").props("rounded instant-feedback")
            step = note().props("role=status")
    fault = alert()

    def update() -> None:
        job = desk.jobs.get(name)
        state, said = (job.state, desk.say(job.said)) if job else ("", "")
        go.set_enabled(state != "running")
        for part in (stop, bar):
            part.set_visibility(state == "running")
        bar.set_value(job.done if job else 0)
        step.set_text({"running": said, "cancelled": words("app.cancelled")}.get(state, ""))
        show(fault, said if state == "failed" else "")

    return update


def take_away(desk: Desk) -> Update:
    words, draft, client = desk.words, desk.draft, ui.context.client
    assert draft

    async def produce(task: str) -> None:
        if (file := await desk.produce(task)) and not client.is_deleted:
            client.download(file.read_bytes(), file.name)

    def download_study() -> None:
        name = re.sub(r"\W+", "-", draft.study.settings.title).strip("-").lower()[:60]
        try:
            client.download(draft.zipped(), f"{name or 'study'}.zip")
            desk.mark_saved()
        except InputError as error:
            said = desk.say(Message("app_take.unusable", why=error.args[0]))
            ui.notify(said, type="negative", multi_line=True)

    async def save() -> None:
        question = words("app_take.replace", files=list(map(str, draft.replaced_by_saving())))
        if draft.home and draft.is_changed_outside():
            question = f"{words('app_take.changed', file=draft.home.name)}\n\n{question}"
        if await confirmed(desk, question, words("app_take.yes_replace")):
            try:
                draft.check()  # a file that opens must not give way to one that does not
                draft.save()
                desk.mark_saved()
                ui.notify(words("app_take.saved", file=draft.home))
            except InputError as error:
                ui.notify(desk.say(error), type="negative", multi_line=True)

    heading(words("app_take.title"), 1)
    ui.label(words("app_take.lead")).classes("lead")
    fault, runners = alert(), []
    with box("cards three"):
        for task, icon in (
            ("report", "table_view"),
            ("minister_brief", "description"),
            ("study", "inventory_2"),
        ):
            with box("card"):
                ui.icon(icon).classes("emblem")
                heading(words(f"app_file.{task}"))
                ui.label(words(f"app_about.{task}")).classes("about")
                text = words(f"app_take.{task}")
                if task != "study":
                    runners.append(_runner(desk, task, text, "download", partial(produce, task)))
                    continue
                with box("runner"):
                    button(text, download_study, "download", main=True)
                    if draft.home:
                        button(words("app_take.save", file=draft.home.name), save, "save")

    def update() -> None:
        show(fault, desk.say(desk.fault))
        for running in runners:
            running()

    return update
