"""Machine code on disk, under a checksum: damaged code would crash, or compute something else."""

from __future__ import annotations

import hashlib
import logging
import os
import pickle
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.serialize import dumps

_CHECKSUM_BYTES = hashlib.sha256().digest_size

_log = logging.getLogger("gbdmp")


class CodeFiles:
    """Takes the place of Numba's index and numbered files, for one function.

    A key (the argument types and the processor) names its own file. So there is no index to damage, and
    processes that compile side by side cannot take each other's number.
    """

    def __init__(self, folder: Path, stem: str) -> None:
        self._folder, self._stem = folder, stem

    def load(self, key: Any) -> Any:
        """None unless the file is whole, and was written for this key."""
        path = self._path(key)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, payload):
            _log.info("The compiled code in %s is damaged, and will not be used.", path)
            return None
        saved_key, code = pickle.loads(payload)
        return code if saved_key == key else None  # two types may print alike

    def save(self, key: Any, code: Any) -> None:
        path, payload = self._path(key), dumps((key, code))
        draft = path.with_name(f".{os.urandom(8).hex()}.tmp")
        try:
            draft.write_bytes(_checksum(path, payload) + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        types, *rest = key
        described = repr((numba.__version__, llvmlite.__version__, [str(each) for each in types], rest))
        return self._folder / f"{self._stem}.{hashlib.sha256(described.encode()).hexdigest()[:12]}.nbc"


def _checksum(path: Path, payload: bytes) -> bytes:
    """It covers the name too, so that a sound file in another's place does not pass."""
    return hashlib.sha256(path.name.encode() + payload).digest()
