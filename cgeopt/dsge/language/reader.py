"""Reads a Dynare `.mod` file into a Model."""

import re
from pathlib import Path
from typing import Literal

from cgeopt.dsge.language import blocks, keywords, steady_state_file
from cgeopt.dsge.language.grammar import parse
from cgeopt.dsge.language.macros import Defines, definitions, expand
from cgeopt.dsge.language.matlab import Follower
from cgeopt.dsge.language.matlab_values import formula
from cgeopt.dsge.language.source import place_in
from cgeopt.dsge.language.statements import Statement, split_statements
from cgeopt.dsge.model import (
    Assignment,
    Command,
    Equation,
    EstimatedParameter,
    Model,
    Step,
    Symbol,
    translatable,
)
from cgeopt.errors import InputError
from cgeopt.files import StrPath
from cgeopt.messages import Message
from cgeopt.refusals import refusal, unknown

MODELS = Path(__file__).parents[1] / "models"
BUNDLED = ("public_investment", "sanctions", "fund_allocation")
MOST_VARIABLES = 1500


def model_path(model: StrPath) -> Path:
    """The file of a bundled model, or the file that is named, with or without `.mod`."""
    if str(model) in BUNDLED:
        return MODELS / f"{model}.mod"
    for path in (Path(model), Path(f"{model}.mod")):
        if path.is_file():
            return path
    raise unknown("mod_file.not_found", str(model), BUNDLED)


def read_model(
    model: StrPath,
    at: Literal["stoch_simul", "estimation"] = "stoch_simul",
    defines: Defines = (),
) -> Model:
    """The model as it stands at the first command `at`, or else where the file first uses it.

    Unless it is to be estimated, its steps go on to the file's last experiment.
    """
    lines, files, notes = expand(model_path(model), given := definitions(defines))
    statements = split_statements(lines)
    words = [statement.keyword for statement in statements]
    stops = ({at}, {"stoch_simul", "estimation"}, keywords.OTHER_USES)
    stop = next((i for stop in stops for i, word in enumerate(words) if word in stop), len(words))
    last = max((i for i, word in enumerate(words) if word in keywords.EXPERIMENTS), default=-1)
    reader = _Reader(files, at, words)
    reader.notes += notes
    for index, statement in enumerate(statements):
        # A loop around the last experiment is read to its end.
        goes_on = at != "estimation" and (index <= last or (last >= 0 and reader.open_loops))
        reader.read(statement, index - stop, bool(goes_on))
    return reader.model(lines[-1].place if lines else place_in(files[0], 1), given)


class _Reader:
    def __init__(self, files: list[Path], purpose: str, words: list[str]) -> None:
        self.files, self.purpose = files, purpose
        self.has_experiments = bool((keywords.EXPERIMENTS | keywords.OTHER_EXPERIMENTS) & {*words})
        self.has_paths = purpose != "estimation" and bool(
            keywords.EXPERIMENTS & {*words} - {purpose}
        )
        self.blocks: list[str] = []  # Matlab's, that are open.
        self.external: dict[str, str] = {}
        self.unrun: list[str] = []
        self.checked: dict[str, str] = {}
        self.estimation_place = ""
        self.symbols: dict[str, Symbol] = {}
        self.follower = Follower(files, self.symbols)
        self.predetermined: set[str] = set()
        self.model_lines: list[Assignment | Equation] = []
        self.model_block: Statement | None = None
        self.linear = self.use_calibration = False
        self.steady_state_model: list[Assignment] = []
        self.steps: list[Step] = []
        self.homotopy: list[Step] = []
        self.tried_priors: Statement | None = None
        self.check_steady_state = True
        self.options: dict[str, str] = {}
        self.reported: list[str] = []
        self.observed: list[str] = []
        self.estimated: dict[str, EstimatedParameter] = {}
        self.estimation_options: dict[str, str] | None = None
        self.command = self.place = self.estimated_at = ""
        self.not_run: list[str] = []
        self.notes: list[str] = []

    @property
    def open_loops(self) -> int:
        return self.blocks.count("for")

    def read(self, statement: Statement, position: int, goes_on: bool) -> None:
        """Take in a statement that stands before (negative), at or after the chosen command."""
        word, place = statement.keyword, statement.place
        refused = keywords.REFUSED_ANYWHERE.get(word)
        if self.purpose == "estimation" and word in keywords.REFUSED_IN_ESTIMATION:
            refused = "mod_refused.in_estimation"
        if refused:
            raise refusal(refused, place, word=word)
        in_matlab = word == "matlab" and self.purpose != "estimation"
        if in_matlab and (called := self.follower.experiment_in(statement)):
            self.unrun.append(Message("mod_refused.in_matlab", place=place, word=called))
        if position == 0:
            self.command, self.place, self.estimated_at = word, place, self.estimation_place
            if word != "stoch_simul":
                self._add(Command("", self.checked, (), self.estimated_at), place)
        if word == "estimation" and self.estimation_options is None:
            self.estimation_options = parse(statement.rest, "command")[0] or {}
            self.estimation_place = place
        if word in keywords.TRY_PRIORS and self.estimated and "calibration" not in statement.text:
            self.tried_priors = statement
        if self._structure(statement) or (position == 0 and word == self.purpose == "estimation"):
            return
        try:
            if (position < 0 or goes_on or (position == 0 and word == "stoch_simul")) and (
                self._experiment(statement) or self._values(statement)
            ):
                return
        except InputError as error:
            if position <= 0:
                raise
            self._add(Command("", refused=error.args[0]), place)
            if word in keywords.EXPERIMENTS:
                self._add(Command(word), place)
        self._leave(statement, position)

    def _leave(self, statement: Statement, position: int) -> None:
        """What gives results of its own, or changes ours, does not pass among harmless lines."""
        word, place = statement.keyword, statement.place
        sample = word == "dsample" or re.match(r"data\s*\(", statement.text)
        if self.purpose == "estimation" and position < 0 and sample:
            self.notes.append(Message("dsge_caution.sample", line=statement.cited))
        elif self.purpose == "estimation":
            self.not_run.append(statement.cited)
        elif word in keywords.OTHER_EXPERIMENTS or (
            position == 0 and word in keywords.OTHER_USES and not self.has_experiments
        ):
            alone = word == "perfect_foresight_setup"
            key = "mod_refused.no_solver" if alone else "mod_refused.experiment"
            self.unrun.append(Message(key, place=place, word=word))
        elif word in keywords.ANALYSES:
            key = "dsge_caution.estimation" if word == "estimation" else "dsge_caution.analysis"
            self.notes.append(Message(key, place=place, word=word))
        else:
            self.not_run.append(statement.cited)

    def _add(self, command: Command, place: str) -> None:
        self.steps.append(Step("command", place, command=command))

    def _experiment(self, statement: Statement) -> bool:
        """Read a command that runs an experiment, or what only perfect foresight needs."""
        word, place = statement.keyword, statement.place
        if refused := keywords.REFUSED_BEFORE.get(word):
            raise refusal(refused, place)
        if word == "stoch_simul" and (self.purpose == word or self.place == place):
            self._stoch_simul(statement)
        elif not self.has_paths:
            return False
        elif word in keywords.FORESIGHT:
            self._add(Command(word, self._options(statement), (), self.estimation_place), place)
        elif word == "periods":
            count = formula(statement.rest.text.strip(" ="), statement.places)
            self.steps.append(Step("option", place, (word,), count))
        elif word == "histval":
            self.steps.append(Step("clear_history", place))
            self.steps += [blocks.history_step(line, self.symbols) for line in statement.body]
        elif word in ("histval_file", "smoother2histval", "perfect_foresight_controlled_paths"):
            raise refusal("mod_path.unsupported", place, word=word)
        else:
            return False
        return True

    def _structure(self, statement: Statement) -> bool:
        """Read what Dynare compiles into the model wherever it stands."""
        word = statement.keyword
        if word in keywords.DECLARATIONS:
            self._declare(statement)
        elif word == "predetermined_variables":
            self.predetermined.update(self._variables(statement)[1])
        elif word == "varobs":
            self.observed += self._variables(statement)[1]
        elif word == "model":
            self.model_block = self.model_block or statement
            self.linear |= "linear" in (options := self._options(statement))
            if self.has_paths and "differentiate_forward_vars" in options:
                self.notes.append(Message("dsge_caution.differenced", place=statement.place))
            self.model_lines += map(blocks.model_line, statement.body)
        elif word == "external_function":
            self.external[self._options(statement).get("name", "")] = statement.place
        elif word == "steady_state_model":
            self.steady_state_model += map(self._steady_state_line, statement.body)
        elif word.startswith("estimated_params") and self.estimation_options is None:
            self._estimated(statement)
        else:
            return word == "model_local_variable"
        return True

    def _values(self, statement: Statement) -> bool:
        """Read what sets values; False for a statement that is not carried out."""
        word, place = statement.keyword, statement.place
        if word == "matlab":
            return self._matlab(statement)
        if not word:
            return self._assign(statement)
        if word in ("initval", "endval"):
            self._refuse_options(statement)
            self.steps += [Step(word, place)] * (word == "endval")
            for line in statement.body:
                name, value = blocks.assignment(line)
                kinds = ("var", "varexo", "varexo_det")
                blocks.require(name, kinds, self.symbols, line.place)
                self.steps.append(Step("initval", line.place, (name,), value))
        elif word == "homotopy_setup":
            self.homotopy = [blocks.homotopy_step(line, self.symbols) for line in statement.body]
        elif word == "load_params_and_steady_state":
            self.steps += blocks.saved_values(statement, self.symbols, self.files)
        elif word == "shocks" or (word == "mshocks" and self.has_paths):
            self._refuse_options(statement)
            if "overwrite" in self._options(statement):
                self.steps.append(Step("clear_shocks", place))
            self.steps += blocks.shock_steps(statement, self.symbols)
            if self.has_paths:
                self.steps += blocks.timed_steps(statement, self.symbols)
            else:
                self.not_run += [x.cited for x in statement.body if x.text.startswith("periods")]
        elif word == "steady":
            options = self._options(statement)
            self.check_steady_state &= "nocheck" not in options
            if options.get("homotopy_mode", "0") != "0":
                self.steps += self.homotopy
                self.homotopy = []
            self.steps.append(Step("steady", place))
        elif word == "check":
            self.checked = self.checked | self._options(statement)
        else:
            _check_ended(statement)
            return False
        return True

    def _refuse_options(self, block: Statement) -> None:
        """Those that would move a path, such as learnt_in."""
        given = self._options(block).keys() if self.has_paths else set()
        for name in given - {"overwrite", "all_values_required"}:
            raise refusal("mod_option.unsupported", block.place, name=name)

    def _options(self, statement: Statement) -> dict[str, str]:
        options, *names = parse(statement.rest, "command")
        if names:
            raise refusal("mod_file.after", statement.place, keyword=statement.keyword)
        return options or {}

    def _variables(self, statement: Statement) -> tuple[dict[str, str], list[str]]:
        options, *names = parse(statement.rest, "command")
        for name in names:
            blocks.require(name, ("var",), self.symbols, statement.place)
        return options or {}, list(dict.fromkeys(names))

    def _stoch_simul(self, statement: Statement) -> None:
        if (earlier := self.tried_priors) and not self.estimation_place:
            raise refusal("mod_file.tried_priors", earlier.place, keyword=earlier.keyword)
        options, reported = self._variables(statement)
        options, self.checked = self.checked | options, {}
        if self.place == statement.place:
            self.options, self.reported = self.options | options, reported
        command = Command(statement.keyword, options, tuple(reported), self.estimation_place)
        self._add(command, statement.place)

    def _declare(self, statement: Statement) -> None:
        kind, place = statement.keyword, statement.place
        options, *declared = parse(statement.rest, "declaration")
        if set(options or ()) - {"log"}:
            raise refusal("mod_refused.trends", place)
        for name, tex, labels in declared:
            if name.lower() in (*keywords.DECLARATIONS, "model"):
                raise refusal("mod_file.before", place, name=name)
            earlier = self.symbols.get(name)
            if earlier and earlier.kind != kind:
                was, where = earlier.kind, earlier.place
                raise refusal("mod_file.declared_twice", place, name=name, kind=was, earlier=where)
            long_name = (labels or {}).get("long_name", "")
            if long_name and self.files[0].is_relative_to(MODELS.parent):
                long_name = translatable(long_name)
            self.symbols[name] = earlier or Symbol(kind, long_name, (tex or "").strip("$"), place)
        if len(self.symbols) > 10 * MOST_VARIABLES:
            raise refusal("mod_file.many_names", place, most=10 * MOST_VARIABLES)

    def _assign(self, statement: Statement) -> bool:
        if statement.rest.text.startswith("."):
            if self.purpose == "estimation":
                raise refusal("mod_file.priors", statement.place)
            return False
        name, value = blocks.assignment(statement)
        blocks.require(name, ("parameters",), self.symbols, statement.place)
        self.steps.append(Step("parameter", statement.place, (name,), value))
        return True

    def _matlab(self, line: Statement) -> bool:
        commands = self.follower.steps(line)
        steps = [step for command in commands for step in command]
        for step in steps:
            if step.kind in ("set_param_value", "set_stderr"):
                kind = "parameters" if step.kind == "set_param_value" else "varexo"
                blocks.require(step.names[0], (kind,), self.symbols, step.place)
            elif step.kind == "option":
                self.options[f"options_.{step.names[0]}"] = ""
            elif step.kind in ("if", "for"):
                self.blocks.append(step.kind)
            elif step.kind == "end":
                del self.blocks[-1:]
        self.steps += steps
        return all(commands) and all(
            step.kind in ("resid", "else", "end")
            or (step.value and (step.kind != "option" or step.names[0] in keywords.OBEYED_OPTIONS))
            for step in steps
        )

    def _steady_state_line(self, line: Statement) -> Assignment:
        if line.text.startswith("["):
            raise refusal("mod_matlab.function", line.place)
        assignment = blocks.assignment(line)
        if assignment.name in self.symbols:
            blocks.require(assignment.name, ("var", "parameters"), self.symbols, line.place)
        return assignment

    def _estimated(self, block: Statement) -> None:
        options = self._options(block)
        if block.keyword == "estimated_params":
            if "overwrite" in options:
                self.estimated.clear()
            for line in block.body:
                entry = blocks.estimated_parameter(line, self.symbols)
                if entry.name in self.estimated:
                    raise refusal("mod_file.estimated_twice", line.place, name=entry.name)
                self.estimated[entry.name] = entry
        elif block.keyword != "estimated_params_remove":
            self.use_calibration |= "use_calibration" in options
            blocks.amend_estimated(block, self.estimated, self.symbols)

    def _follow_steady_state_file(self) -> bool:
        """Whether it gives no more than a start for the search. As in Dynare, the file wins."""
        script = self.files[0].with_name(f"{self.files[0].stem}_steadystate.m")
        if not script.is_file():
            return False
        followed = steady_state_file.follow(script, self.symbols)
        self.files += followed.files
        self.notes.insert(0, followed.note)
        if self.steady_state_model and not followed.lines:
            return False
        self.steady_state_model = followed.lines
        return followed.only_a_guess

    def _refuse_external_functions(self) -> None:
        lines = [*self.model_lines, *self.steady_state_model]
        for expression in (x.residual if isinstance(x, Equation) else x.value for x in lines):
            for name in self.external.keys() & expression.names() - self.symbols.keys():
                raise refusal("mod_refused.external", self.external[name], name=name)

    def model(self, last_place: str, defines: tuple[str, ...]) -> Model:
        if not self.model_block:
            raise refusal("mod_file.no_model", last_place)
        if not self.command:
            self._add(Command("", self.checked), last_place)
        self._refuse_external_functions()
        only_a_guess = self._follow_steady_state_file()
        restrictions = self.files[0].with_name(f"{self.files[0].stem}_prior_restrictions.m")
        if self.purpose == "estimation" and restrictions.is_file():
            self.notes.append(Message("dsge_caution.restrictions", file=restrictions.name))
        if self.homotopy:
            self.notes.append(Message("dsge_caution.homotopy", place=self.homotopy[0].place))
        self.notes += _unseen_assignments(self.steps, self.symbols)
        # Of an occasionally binding constraint, the regime in which it is slack is solved.
        equations = [
            x for x in self.model_lines if isinstance(x, Equation) and "bind" not in x.tags
        ]
        _check_counts(equations, self.symbols, self.model_block.place)
        return Model(
            files=tuple(dict.fromkeys(self.files)),
            symbols=self.symbols,
            predetermined=frozenset(self.predetermined),
            linear=self.linear,
            local_variables=tuple(x for x in self.model_lines if isinstance(x, Assignment)),
            equations=tuple(equations),
            steady_state_model=tuple(self.steady_state_model),
            steps=tuple(self.steps),
            check_steady_state=self.check_steady_state,
            options=self.options,
            reported=tuple(self.reported),
            observed=tuple(dict.fromkeys(self.observed)),
            estimated=tuple(self.estimated.values()),
            use_calibration=self.use_calibration,
            estimation_options=self.estimation_options or {},
            command=self.command,
            place=self.place or last_place,
            estimated_at=self.estimated_at,
            not_run=tuple(self.not_run),
            notes=tuple(self.notes),
            only_a_guess=only_a_guess,
            unrun=tuple(self.unrun),
            defines=defines,
        )


def _unseen_assignments(steps: list[Step], symbols: dict[str, Symbol]) -> list[str]:
    """A note on the parameters whose last value reaches Matlab, and not the model."""
    unseen: dict[str, Step] = {}
    for step in filter(lambda step: step.value and step.names, steps):
        name = step.names[0]
        if step.kind == "matlab" and name in symbols and symbols[name].kind == "parameters":
            unseen[name] = step
        elif step.kind in ("parameter", "set_param_value"):
            unseen.pop(name, None)
    places = [step.place for step in unseen.values()]
    return [Message("dsge_caution.unseen", place=places[0], names=list(unseen))] if unseen else []


def _check_ended(command: Statement) -> None:
    """With its ';' missing, a command that is not run would swallow the next statement unseen."""
    bare = re.sub(r"(?s)\(.*\)", " ", command.rest.text, count=1)
    if "=" in bare or keywords.KEYWORDS & set(re.findall(r"\n\s*(\w+)", bare.lower())):
        raise refusal("mod_file.after", command.place, keyword=command.keyword)


def _check_counts(equations: list[Equation], symbols: dict[str, Symbol], place: str) -> None:
    variables = sum(symbol.kind == "var" for symbol in symbols.values())
    dynamic = sum("static" not in equation.tags for equation in equations)
    static = sum("dynamic" not in equation.tags for equation in equations)
    if variables > MOST_VARIABLES:
        raise refusal("mod_file.many_variables", place, most=MOST_VARIABLES)
    if static != dynamic:
        raise refusal("mod_file.static", place)
    if dynamic != variables or not variables:
        raise refusal("mod_file.counts", place, equations=dynamic, variables=variables)
