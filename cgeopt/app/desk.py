"""All that one tab is working on. It outlives the page that shows it, so a reload loses nothing."""

import asyncio
import os
import re
import tempfile
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cgeopt.app.draft import Draft, Parts
from cgeopt.app.faults import as_on_page
from cgeopt.app.folder import Uploads, named_files, read_document, store, study_among
from cgeopt.app.shown import Asked, Charts, Intake, SamReview, Verdict
from cgeopt.app.worker import Stopped, Worker
from cgeopt.errors import CgeoptError, InputError
from cgeopt.files import bundled
from cgeopt.messages import Message, Words
from cgeopt.portfolio.examples import DEFAULT, EXAMPLES

_REST_SECONDS = 0.1  # for the charts to be drawn, before the verdict takes the processor
_PATIENCE_SECONDS = 2.0  # charts this young are finished though stale, so that they move in a drag


@dataclass
class Job:
    """A long task in a process of its own."""

    worker: Worker
    basis: str  # what it was started on, by which a later change is told
    state: str = "running"  # then "done", "failed" or "cancelled"
    said: str = Message("app.starting")  # the step at hand, or the fault
    done: float = 0.0
    result: Any = None


class Desk:
    def __init__(self, root: Path, language: str) -> None:
        self.root, self.language = root, language
        self.listener: Callable[[], None] | None = None  # the page, while there is one
        self.screen, self.side, self.job_shown = "start", "main", ""
        self.opening, self.refusal = False, ""  # of the start screen
        self._awaiting: Path | None = None  # an uploaded study that lacks some of its files
        self.intake: Intake | None = None
        self.review: SamReview | None = None
        self.draft: Draft | None = None
        self.is_saved = True
        self.jobs: dict[str, Job] = {}
        self.portfolio = DEFAULT
        self._solver = Worker(root)
        self._following: asyncio.Task[None] | None = None
        self._wanted = False
        self._forget_results()

    def _forget_results(self) -> None:
        self.charts: Charts | None = None
        self.verdict: Verdict | None = None
        self.drawn: Asked | None = None  # what the charts show
        self.judged: Asked | None = None  # and what the verdict does
        self.on_data: list[str] = []  # what was assumed in making the study of an upload
        self.fault = self.pinned = self.job_shown = ""
        for job in self.jobs.values():
            job.worker.stop()
        self.jobs = {}

    @property
    def words(self) -> Words:
        words = Words(self.language)
        return words.speaking(self.draft.study.voice()) if self.draft else words

    def say(self, message: Any) -> str:
        """A fault or a step, without this desk's folders, which mean nothing to the planner."""
        folder = re.escape(f"{self.root}{os.sep}") + r"(\w+[/\\])*"
        if self.draft and message is not self.refusal:  # which is about a file that did not open
            message = as_on_page(message, self.draft)
        text = re.sub(folder, "", self.words.text(message))
        # Latin words on both sides of a Persian quotation mark would turn it round.
        return re.sub("«([^«»]*[A-Za-z][^«»]*)»", "«\u2068\\1\u2069»", text)

    def tell(self) -> None:
        if self.listener:
            self.listener()

    def rest(self) -> None:
        """Free the model's memory, once no page shows this desk."""
        self.listener = None
        self._solver.stop()
        self._solver = Worker(self.root)

    def _new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.root))

    # Starting

    async def open(self, file: Path) -> None:
        """A bundled study, or one that the command line named."""
        is_own = not file.resolve().is_relative_to(bundled("scenarios"))
        await self._opened(self._adopt(Draft.of_file, file, self._new_folder(), is_own))

    async def open_country(self, code: str) -> None:
        await self._opened(self._made("study_of_country", code))

    async def receive(self, uploads: Uploads, as_sam: bool) -> None:
        await self._opened(self._received(uploads, None if as_sam else self._awaiting))

    async def _received(self, uploads: Uploads, awaiting: Path | None) -> None:
        folder = awaiting.parent if awaiting else self._new_folder()
        files = await asyncio.to_thread(store, uploads, folder)
        if not files:
            raise InputError(Message("app.no_files"))
        if study := study_among(files) or awaiting:
            document = read_document(study)
            names = [name for name in named_files(document, folder) if name not in EXAMPLES]
            missing = [name for name in names if not (folder / name).is_file()]
            self._awaiting = study if missing else None
            if missing:
                raise InputError(Message("app.needs_files", study=study.name, files=missing))
            await self._adopt(Draft, document, folder, study.name)
        else:
            self.intake, self.review = Intake(files[0]), None
            await self.review_sam()
            if self.review and self.review.is_input_output:
                await self._made("study_on_sam", self.intake)
            else:
                self.screen = "roles"

    async def review_sam(self) -> None:
        intake = self.intake
        try:
            review = await self._solver.call("review_sam", intake)
        except CgeoptError as error:
            review = SamReview(fault=error.args[0])
        except Stopped:
            return
        if intake is self.intake:
            self.review, self.refusal = review, ""
            self.tell()

    async def confirm_sam(self) -> None:
        await self._opened(self._made("study_on_sam", self.intake))

    async def _made(self, task: str, source: Any) -> None:
        file, notes = await self._solver.call(task, source, self._new_folder(), self.language)
        await self._adopt(Draft.of_file, file, self._new_folder())
        self.on_data = notes
        self.is_saved = task == "study_of_country"  # which is one click away

    async def _opened(self, opening: Awaitable[None]) -> None:
        self.opening, self.refusal = True, ""
        self.tell()
        try:
            await opening
        except CgeoptError as error:
            self.refusal = error.args[0]
        except Stopped:
            pass
        finally:
            self.opening = False
            self.tell()

    async def _adopt(self, make: Callable[..., Draft], *arguments: Any) -> None:
        self.draft = await asyncio.to_thread(make, *arguments)
        self._forget_results()
        self.portfolio = self.draft.study.settings.fund.portfolio or DEFAULT
        self.screen, self.side, self.is_saved = "explore", "main", True
        self.solve()

    # Exploring

    def change(self, changes: Mapping[Parts, Any]) -> None:
        assert self.draft
        self.draft.change(changes)
        if self.is_saved:
            self.mark_saved(False)
        self.solve()

    def mark_saved(self, is_saved: bool = True) -> None:
        self.is_saved = is_saved
        self.tell()

    def pin(self) -> None:
        """Keep the result on the screen for comparison, or let it go."""
        self.pinned = "" if self.pinned or not self.drawn else self.drawn.text
        self.solve()

    @property
    def is_solving(self) -> bool:
        return self._following is not None

    def solve(self) -> None:
        """Nothing queues: when the work at hand ends, only the newest study is solved."""
        self._wanted = True
        if self._following:
            self._solver.abandon()
        else:
            self._following = asyncio.create_task(self._follow())
            self.tell()

    async def _follow(self) -> None:
        try:
            while self._wanted and (draft := self.draft):
                self._wanted = False
                colours = tuple(draft.colours)
                asked = Asked(draft.study.path, draft.text, self.pinned, self.language, colours)
                fault = await self._show(asked, is_newest=True)
                if fault and self.drawn and not self._wanted:
                    # The last good result stays, in the language and with the pin of the moment.
                    await self._show(asked._replace(text=self.drawn.text), is_newest=False)
        finally:
            self._following = None
            self.tell()

    async def _show(self, asked: Asked, is_newest: bool) -> str:
        """The charts, and then the verdict, unless the study has changed by then."""

        def is_open() -> bool:
            return self.draft is not None and self.draft.study.path == asked.file

        try:
            charts = await self._solver.call("charts", asked, patience=_PATIENCE_SECONDS)
            if is_open():
                self.charts, self.drawn = charts, asked
                self.fault = "" if is_newest else self.fault
                self.tell()
            if not self._wanted:
                await asyncio.sleep(_REST_SECONDS)
            if not self._wanted:
                verdict = await self._solver.call("verdict", asked, patience=0)
                if is_open():
                    self.verdict, self.judged = verdict, asked
        except Stopped:
            pass
        except CgeoptError as error:
            if is_open():
                self.fault = error.args[0]
                self.tell()
            return self.fault
        return ""

    # Long jobs

    def basis(self, name: str) -> str:
        assert self.draft
        return self.portfolio if name == "portfolio" else self.draft.text

    async def decide(self, name: str) -> None:
        assert self.draft
        self.job_shown = name
        if name == "portfolio":
            own = self.draft.folder / self.portfolio
            file = own if own.is_file() else Path(self.portfolio)
        else:
            file = self.draft.write(self._new_folder())
        await self._work(name, "decide", name, file)

    async def produce(self, name: str) -> Path | None:
        """The file that this task makes of the study as it stands."""
        assert self.draft
        return await self._work(name, name, self.draft.write(self._new_folder()), self.language)

    def cancel(self, name: str) -> None:
        self.jobs[name].worker.stop()

    async def _work(self, name: str, task: str, *arguments: Any) -> Any:
        if name in self.jobs:
            self.cancel(name)
        job = self.jobs[name] = Job(Worker(self._new_folder()), self.basis(name))

        def progress(label: str, done: int, total: int) -> None:
            job.said, job.done = label, done / max(total, 1)
            self.tell()

        self.tell()
        try:
            job.result = await job.worker.call(task, *arguments, progress=progress)
            job.state = "done"
        except Stopped:
            job.state = "cancelled"
        except CgeoptError as error:
            job.state, job.said = "failed", error.args[0]
        finally:
            job.worker.stop()
            self.tell()
        return job.result
