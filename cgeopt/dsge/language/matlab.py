"""What a Matlab line would do to the model's values. The line itself is never run.

Plain arithmetic is followed. Whatever else a line assigns becomes unknown, which is an error
only if the model needs it. A line that reaches into Dynare's own structures is refused.
"""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from cgeopt.dsge.language.expressions import Expression, evaluate
from cgeopt.dsge.language.grammar import parse
from cgeopt.dsge.language.keywords import KEYWORDS
from cgeopt.dsge.language.source import read_lines, shorten
from cgeopt.dsge.language.statements import NAME, Statement
from cgeopt.dsge.model import Step
from cgeopt.errors import InputError

_STRING = r"""(?<![\w)\]}.'])'(?:[^']|'')*+'|"[^"]*\""""
_PIECE = re.compile(rf"{_STRING}|.", re.DOTALL)
_ASSIGNMENT = re.compile(r"([^=]*[^=<>~!])=(?!=)(.*)", re.DOTALL)
_SETTER = re.compile(
    rf"""set_(param_value|shock_stderr_value)\s*\(\s*['"]({NAME})['"]\s*,(.*)\)""", re.DOTALL
)
_REACHES_IN = re.compile(
    r"\bset_(param_value|shock_stderr_value|all_parameters|parameters)\b"
    r"|\b(M_\.(params|Sigma_e|H|Correlation_matrix)|oo_\.(exo_)?steady_state)\b[^=;]{0,200}=(?!=)"
    r"|^(M_|oo_|Sigma_e)\s*=|^\[[^]]{0,200}\bM_\b[^]]{0,200}\]\s*="
)
_OPTION = re.compile(r"options_\.([\w.]+)\s*=\s*(.*)", re.DOTALL)
_LOOPS = ("for", "parfor", "while", "switch", "try", "function")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_LOADERS = ("load", "eval", "evalc", "evalin", "assignin", "run")
_HARMLESS = re.compile(r"clc|clear|close|tic|toc|figure|skipline|format|(write|collect)_latex_\w+")


def commands(line: Statement) -> Iterator[Statement]:
    """The line's commands, which commas and semicolons outside brackets keep apart."""
    depth, pieces = 0, []
    for piece in _PIECE.findall(line.text + ";"):
        depth += (piece in ("(", "[", "{")) - (piece in (")", "]", "}"))
        pieces.append(piece)
        if piece in (",", ";") and depth <= 0:
            yield Statement("".join(pieces[:-1]).strip(), line.places)
            pieces = []
    if pieces:
        yield Statement("".join(pieces).strip(), line.places)


def option(command: Statement) -> tuple[str, str] | None:
    """The name and value in `options_.NAME = VALUE`."""
    found = _OPTION.fullmatch(command.text)
    if not found:
        return None
    value = _arithmetic(found[2], command)
    try:
        return found[1], f"{float(evaluate(value, lambda *_: None)):.17g}" if value else found[2]
    except InputError:
        return found[1], found[2]


def steps(command: Statement, folder: Path) -> list[Step]:
    text, place = command.text, command.place
    first = re.match(NAME, text)
    word = first[0] if first else ""
    if word in ("if", "elseif", *_LOOPS) and not _REACHES_IN.search(text):
        condition = None if word in _LOOPS else _arithmetic(text[len(word) :], command)
        assigned = tuple(re.findall(rf"\b({NAME})\s*=(?!=)", text))
        opening = Step("elseif" if word == "elseif" else "if", place, value=condition)
        return [opening, Step("matlab", place, assigned)] if assigned else [opening]
    if word == "else" and not text[4:].strip().startswith("else"):
        return [Step(word, place), *steps(Statement(text[4:].strip(), command.places), folder)]
    if word in _ENDS:
        return [Step("end", place)]
    if word == "resid" and "=" not in text:
        return [Step("steady", place)]
    if setter := _SETTER.fullmatch(text):
        kind = "set_param_value" if setter[1] == "param_value" else "set_stderr"
        return [Step(kind, place, (setter[2],), _arithmetic(setter[3], command))]
    if _REACHES_IN.search(text) or _calls_setter(text, folder):
        raise InputError(
            f"{place}: the Matlab command '{shorten(text)}' changes the model's values, and "
            "Matlab is not run. Replace it with plain assignments, such as 'beta = 0.99;'."
        )
    if word in _LOADERS:
        return [Step("load", place)]
    if assignment := _ASSIGNMENT.fullmatch(re.sub(_STRING, "''", text)):
        target = assignment[1].strip()
        if re.fullmatch(rf"{NAME}(\.{NAME})*", target):
            return [Step("matlab", place, (target,), _arithmetic(assignment[2], command))]
        names = re.findall(NAME, target)
        return [Step("matlab", place, tuple(names if target[0] == "[" else names[:1]))]
    _refuse_misspelling(word, place)
    return [Step("load", place)] if word and text == word and not _HARMLESS.fullmatch(word) else []


def _arithmetic(text: str, command: Statement) -> Expression | None:
    plain = re.sub(r"\.(?=[*/^])", "", text.replace("~=", "!="))
    plain = re.sub(r"\btrue\b", "1", re.sub(r"\bfalse\b", "0", plain))
    try:
        (value,) = parse(Statement(plain, command.places), "fields")
    except (InputError, ValueError):
        return None
    return value


def _calls_setter(text: str, folder: Path) -> bool:
    """Whether the command names a Matlab file beside the model that changes the model's values."""
    scripts = [folder / f"{name}.m" for name in set(re.findall(NAME, text)) if len(name) < 64]
    return any(
        _REACHES_IN.search(line.text.partition("%")[0])
        for script in scripts
        if script.is_file()
        for line in read_lines(script)
    )


def _refuse_misspelling(word: str, place: str) -> None:
    if 4 < len(word) < 40 and (near := get_close_matches(word.lower(), KEYWORDS, 1, 0.9)):
        raise InputError(f"{place}: '{word}' is not a Dynare command. Did you mean '{near[0]}'?")


def parameters_set_in(script: Path, parameters: list[str]) -> list[str]:
    """The parameters to which a Matlab file gives values of its own."""
    code = "\n".join(line.text.partition("%")[0] for line in read_lines(script))
    copied = r"\s*(?:M_\.params|get_param_by_name)\s*\([^;\n]*\)\s*;"
    names = set(re.findall(rf"\b({NAME})\s*=(?!=|{copied})", code))
    names.update(re.findall(rf"set_param_value\s*\(\s*'({NAME})'", code))
    for targets in re.findall(r"\[([\w ,~]*)\]\s*=(?!=)", code):
        names.update(re.findall(NAME, targets))
    by_position = re.findall(r"\b(params\((?:\d+|strmatch.*|strcmp.*)\))\s*=(?!=)", code)
    return [name for name in parameters if name in names] + by_position
