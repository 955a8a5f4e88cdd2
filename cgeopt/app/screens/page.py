"""The frame: the steps, the language, and the screen of the moment."""

from functools import partial
from pathlib import Path

from nicegui import Client, ui

from cgeopt.app.desk import Desk
from cgeopt.app.screens.explore import explore
from cgeopt.app.screens.jobs import decide, take_away
from cgeopt.app.screens.parts import Update, box
from cgeopt.app.screens.roles import roles
from cgeopt.app.screens.start import start
from cgeopt.messages import Words, languages
from cgeopt.reporting.writer import html, style

ICON = (
    f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" '
    f'rx="3" fill="{style.NAVY}"/><path d="M3 12l3-5 3 2 4-5" fill="none" stroke="white" '
    f'stroke-width="1.6"/></svg>'
)
_STYLE = html.style_sheet(Path(__file__).with_suffix(".css"))
# The browser asks in its own words. It cannot tell a reload, which loses nothing, from a close.
_ASK_BEFORE_CLOSING = """<script>addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-unsaved=true]")) event.preventDefault();
});</script>"""
_STEPS = {"start": start, "explore": explore, "decide": decide, "take_away": take_away}
_SCREENS = _STEPS | {"roles": roles}


def add_style() -> None:
    ui.add_css(_STYLE)
    ui.add_head_html(_ASK_BEFORE_CLOSING)
    ui.colors(primary=style.NAVY, negative=style.RED)


class Page:
    def __init__(self, desk: Desk, client: Client) -> None:
        self.desk, self._frame = desk, box("frame")
        self._unsaved = ui.element()  # apart from the frame, which is costly to send again
        self._built: object = None
        self._update: Update = lambda: None
        desk.listener = self.update
        client.on_delete(self._closed)
        self.update()

    def update(self) -> None:
        desk = self.desk
        if self._built != (wanted := (desk.screen, desk.language, desk.draft)):
            self._built = wanted
            self._frame.clear()
            with self._frame:
                self._build()
        self._unsaved.props["data-unsaved"] = str(not desk.is_saved).lower()
        self._update()

    def _build(self) -> None:
        desk, words = self.desk, self.desk.words
        direction = "rtl" if words.right_to_left else "ltr"
        ui.query("body").props(f"dir={direction} lang={desk.language}")
        with box("bar", "header"):
            ui.label("cgeopt").classes("brand")
            with box(tag="nav"):
                for number, step in enumerate(_STEPS, 1):
                    name = words("app.step", number=number, name=words(f"app_step.{step}"))
                    link = ui.button(name, on_click=partial(self._go, step), color=None)
                    link.props("flat no-caps").set_enabled(step == "start" or bool(desk.draft))
                    if step == desk.screen or (step, desk.screen) == ("start", "roles"):
                        link.props("aria-current=step")
            for code in set(languages()) - {desk.language}:
                name, speak = Words(code)("app.language"), partial(self._speak, code)
                ui.button(name, on_click=speak, icon="language", color=None).props("flat no-caps")
        with box(f"screen {desk.screen}", "main"):
            self._update = _SCREENS[desk.screen](desk)

    def _go(self, step: str) -> None:
        self.desk.screen, self.desk.refusal = step, ""
        self.update()

    def _speak(self, language: str) -> None:
        self.desk.language = language
        self.update()
        self.desk.solve()

    def _closed(self) -> None:
        if self.desk.listener == self.update:  # after a reload, another page has the desk
            self.desk.rest()
