"""How functions are compiled, and where their machine code is kept."""

from __future__ import annotations

import hashlib
import inspect
import logging
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.core import caching, event

from gbdmp.common.errors import ModelError
from gbdmp.kernel.compiling.code_files import CodeFiles
from gbdmp.kernel.compiling.linking import Branchy, Closed, LinkOnly

F = TypeVar("F", bound=Callable[..., Any])

_log = logging.getLogger("gbdmp")
_KERNEL = Path(__file__).parents[1]

# Kernels never allocate. Without Numba's runtime they also skip the atomic reference counts that
# it would keep for every array of every named tuple at every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": LinkOnly}


def inner(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    # Left unsaid, `forceinline` would be inherited from whichever caller is compiled first.
    return cast(F, numba.njit(forceinline=False, **_INNER_OPTIONS)(function))


def inline(function: F) -> F:
    """Like `inner`, for a short function on a hot path."""
    return cast(F, numba.njit(forceinline=True, **_INNER_OPTIONS)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls, and keep its machine code on disk."""
    return _entry(function, Closed)


def stepping_entry(function: F) -> F:
    """Like `entry`, for a function that steps a model, and has no long loop over an array."""
    return _entry(function, Branchy)


def _entry(function: F, pipeline: type[Closed]) -> F:
    if numba.config.DISABLE_JIT:
        return cast(F, _refuse_to_interpret)
    dispatcher = numba.njit(pipeline_class=pipeline, **_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return cast(F, dispatcher)


def _refuse_to_interpret(*arguments: Any, **keywords: Any) -> NoReturn:
    """Python would not widen small integers as Numba does, so a kernel that ran at all could be wrong."""
    raise ModelError(
        "NUMBA_DISABLE_JIT is set, but this analysis runs only as compiled code: it relies on Numba's "
        "records and integer arithmetic, which plain Python lacks. Unset it, or set it to 0"
    )


@contextmanager
def stopwatch() -> Iterator[Callable[[], float]]:
    """Gives the seconds spent in the block so far, less those spent compiling or loading kernels."""
    compiling = event.TimingListener()
    began = time.perf_counter()
    with event.install_listener("numba:compiler_lock", compiling):
        yield lambda: time.perf_counter() - began - (compiling.duration if compiling.done else 0.0)


def watched_files(source: Path) -> list[Path]:
    """All that the compiled functions of a file may depend on. Numba would watch only the file itself."""
    of_the_model = (_KERNEL.parent / "model" / name for name in ("instants.py", "production/amounts.py"))
    return sorted({*source.parent.glob("*.py"), *_KERNEL.rglob("*.py"), *of_the_model})


@cache
def _digest(source: Path) -> str:
    digest = hashlib.sha256()
    for path in watched_files(source):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _cache_homes() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "gbdmp")
    yield _KERNEL / "__pycache__"
    with suppress(RuntimeError):  # a user without a home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gbdmp")


@cache
def _cache_home() -> Path | None:
    for home in _cache_homes():
        with suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=home).close()
            return home
    return None


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = inspect.getfile(function)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> _Locator:
        return cls(function)

    def get_cache_path(self) -> str:
        return str(_cache_home())

    def get_source_stamp(self) -> str:
        return _digest(Path(self._py_file))

    get_disambiguator = get_source_stamp


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that says when it misses, and never stops a run: at worst we compile again."""

    _impl_class = _CacheImpl

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = CodeFiles(Path(self._cache_path), self._impl.filename_base)

    def load_overload(self, signature: Any, context: Any) -> Any:
        if _cache_home() is None:
            _log.info("Compiling the kernel. Set NUMBA_CACHE_DIR to a writable folder to do this only once.")
            return None
        try:
            # Not `super().load_overload`, which first imports all of the compiler, for a quarter of a second.
            compiled = self._load_overload(signature, context)
        except Exception:  # a sound file that other libraries wrote can raise anything from pickle
            compiled = None
        if compiled is None:
            _log.info("Compiling for this machine: up to half a minute, once for each kind of analysis.")
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if _cache_home() is not None:
            with suppress(OSError):
                super().save_overload(signature, compiled)
