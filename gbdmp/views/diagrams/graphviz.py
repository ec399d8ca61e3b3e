"""Runs Graphviz's `dot`, in a process of its own: it cannot be interrupted, and some graphs abort it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from typing import Any

from gbdmp.common.errors import ModelError
from gbdmp.common.tokens import printable

MAX_SECONDS = 60
_PROGRAM = (
    "import sys, pygraphviz;"
    "sys.stdout.buffer.write(pygraphviz.AGraph(string=sys.stdin.read()).draw(None, 'json0', 'dot'))"
)


def laid_out(source: str) -> Any:
    """The JSON that Graphviz makes of a DOT text."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _PROGRAM],
            input=source.encode(),
            capture_output=True,
            timeout=MAX_SECONDS,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ModelError(
            f"Graphviz did not lay this diagram out within the limit of {MAX_SECONDS} s"
        ) from None
    found = None if done.returncode else json.loads(done.stdout)
    if found is None or any("pos" not in edge for edge in found.get("edges", ())):
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ModelError(f"Graphviz could not lay this diagram out: {reason or 'it gave no reason'}")
    return found


def dot_label(*lines: str) -> str:
    """Graphviz expands both backslash escapes and HTML entities in a label."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(escapes) for line in lines if line) + '"'
