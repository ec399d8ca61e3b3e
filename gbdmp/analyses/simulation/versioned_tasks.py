"""Work that another machine does only if it has the same gbdmp: other code could give other digits."""

from __future__ import annotations

import operator
import pickle
from collections.abc import Callable
from functools import cache, reduce
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from pkgutil import resolve_name
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

from gbdmp.common.errors import ModelError
from gbdmp.model.fingerprint import digest_of

_ENTRY = "perform_if_same_version"

# On a worker: each job is unpickled once, and lives as long as the worker keeps its pickle.
_jobs: WeakKeyDictionary[BytesIO, Callable[[Any], Any]] = WeakKeyDictionary()
_unpickling = Lock()


def errand(job: Any = None, item: Any = None) -> tuple[Any, ...]:
    """A function and its arguments, for `job(item)`. The job arrives pickled, in a `BytesIO`.

    Without a job, it only checks the version. Every errand does that, so it does not matter which worker
    gets it, or when that joined. It is made of the standard library alone, since a Dask worker that cannot
    unpickle a task dies. The call comes to `resolve_name(entry)([version, job, item])`.
    """
    steps = [f"{__name__}:{_ENTRY}", [_version(), job, pickle.dumps(item)]]
    return reduce, operator.call, steps, resolve_name


def perform_if_same_version(request: list[Any]) -> Any:
    version, job, item = request
    if version != _version():
        raise ImportError("another version", name=__name__)  # a class that every version can unpickle
    if job is None:
        return None
    with _unpickling:
        if job not in _jobs:
            _jobs[job] = pickle.loads(job.getvalue())
    return _jobs[job](pickle.loads(item))


def refusal(error: BaseException, worker: str = "a worker") -> ModelError | None:
    """What to tell the user, if an errand raised this because of what the worker has installed."""
    missing = error.name if isinstance(error, ImportError) else None
    if missing and not missing.startswith("gbdmp."):
        return ModelError(f"{worker} lacks {missing}; install gbdmp on every worker")
    if missing or (isinstance(error, AttributeError) and _ENTRY in str(error)):
        return ModelError(
            f"{worker} has another version of gbdmp; install the same on all of them, and start them again"
        )
    return None


@cache
def _version() -> str:
    return digest_of_sources(Path(str(files("gbdmp"))))


def digest_of_sources(package: Path) -> str:
    """The same wherever it is installed, and whatever line ends the checkout gave it."""
    names = (path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    code = (name for name in names if not name.startswith("scenarios/"))  # only a wheel has those here
    return digest_of({name: (package / name).read_bytes().decode().splitlines() for name in code})
