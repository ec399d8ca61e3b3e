"""All that goes to standard error, and the exit statuses."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress, silent

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def complain(error: ModelError) -> None:
    for problem in error.problems:
        say(str(problem) if problem.where else f"error: {problem}")


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self._said:
            self._said.add(record.getMessage())
            say(record.getMessage())


@contextmanager
def notices() -> Iterator[None]:
    """Show what the library logs, each message once."""
    log, handler = logging.getLogger("gbdmp"), _Notices()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, which leaves no trace; nothing elsewhere."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, progress

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        "{task.description}",
    )
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task("Starting", total=None)

        def show(activity: str, share: float | None) -> None:
            bar.tasks[0].total = None if share is None else 1.0
            # A bar that is complete stops its clock, and another stage may follow.
            bar.update(task, description=activity, completed=min(share or 0.0, 0.999))

        yield show
