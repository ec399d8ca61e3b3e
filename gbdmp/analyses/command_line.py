"""The command that runs an analysis again on a model, for results to quote."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Mapping, Sequence

from gbdmp.model.model import Model

# PowerShell passes the rest of the line on as cmd would. cmd passes this word on too, and gbdmp skips it.
STOP_PARSING = "--%"

_BARE = re.compile(r"(--)?[\w./\\][\w./\\:=-]*")
# What the two shells read differently between double quotes. PowerShell also takes curly quotes for straight.
_DISPUTED = re.compile(r'[$`"\u201c-\u201e]|\\$|^$')


def command_line(
    command: str, model: Model, target: str | None, options: Mapping[str, str | None]
) -> str | None:
    """None if the model has no file. Options without a value are left out."""
    paths = [str(path) for path in model.origin.paths]
    if not paths:
        return None
    words = ["gbdmp", command, *(f"./{path}" if path.startswith("-") else path for path in paths)]
    for flag, values in (("--set", model.origin.overrides), ("--initial", model.origin.initial)):
        for name, value in values.items():
            words += [flag, f"{name}={value}"]
    for option, given in {"--dialect": model.origin.dialect, "--target": target, **options}.items():
        words += [] if given is None else [option, given]
    return _for_windows(words) if sys.platform == "win32" else shlex.join(words)


def _for_windows(words: Sequence[str]) -> str:
    """One line for both cmd and PowerShell, since we cannot know into which it will be pasted."""
    program, *arguments = words
    may_name_a_variable = "".join(arguments).count("%") > 1
    quoted = [_double_quoted(word, may_name_a_variable) for word in arguments]
    disputed = may_name_a_variable or any(map(_DISPUTED.search, arguments))
    return " ".join([program, *[STOP_PARSING] * disputed, *quoted])


def _double_quoted(word: str, hide_variables: bool) -> str:
    """As the C runtime reads it. A quote is doubled, since cmd would take \\" for the end of the quotation.

    Both shells expand %NAME% even in quotes, but no variable is called "NAME" with the quotes.
    """
    if _BARE.fullmatch(word):
        return word
    pieces = word.split("%") if hide_variables else [word]
    escaped = (re.sub(r'(\\+)(?="|$)', r"\1\1", piece).replace('"', '""') for piece in pieces)
    return "%".join(f'"{piece}"' for piece in escaped)
