"""Writes files atomically."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from gbdmp.common.errors import Location, ModelError

T = TypeVar("T")

_PAUSES = (0.01, 0.04, 0.1, 0.15, *[0.3] * 9)  # three seconds in all


def check_writable(path: Path) -> None:
    """Refuse a place where the result could not be saved, before the work is done."""
    if path.is_dir():
        raise ModelError("cannot write this file: it is a folder", Location(str(path)))
    if not path.parent.is_dir():
        raise ModelError("cannot write this file: its folder does not exist", Location(str(path)))
    if not _is_stream(path) and not os.access(path.parent, os.W_OK):
        raise ModelError("cannot write this file: its folder is read-only", Location(str(path)))


def image_format(path: Path) -> str:
    if (suffix := path.suffix[1:].lower()) not in ("png", "svg", "pdf"):
        raise ModelError("the name of a picture ends in .png, .svg or .pdf", Location(str(path)))
    return suffix


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ModelError(f"cannot make this folder: {error.strerror}", Location(str(path))) from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if _is_stream(path):
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise ModelError(f"cannot write this file: {error.strerror}", Location(str(path))) from None


def _is_stream(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(patiently(path.stat).st_mode)
        patiently(lambda: draft.replace(path))
    finally:
        with suppress(OSError):
            draft.unlink()


def patiently(access: Callable[[], T]) -> T:
    """Windows denies access to a file for as long as a virus scanner, a backup or a viewer holds it open."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return access()
        time.sleep(pause)
    return access()
