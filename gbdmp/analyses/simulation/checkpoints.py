"""A simulation's totals on disk, so that it can go on later. The file is JSON with a checksum."""

from __future__ import annotations

import json
import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gbdmp.common.errors import Location, ModelError
from gbdmp.common.files import check_writable, patiently, write_atomically
from gbdmp.model.fingerprint import digest_of

FORMAT = 1
_KIND = "gbdmp checkpoint"
_MAX_BYTES = 2**30
_FIRST_SAVE_SECONDS, _LONGEST_INTERVAL = 0.5, 30.0

_log = logging.getLogger("gbdmp")


class Checkpoint:
    """`identity` holds all that decides the totals, under names that suit a message."""

    def __init__(self, path: Path, identity: Mapping[str, Any]) -> None:
        check_writable(path)
        self._path = path
        self._identity = json.loads(json.dumps(identity))
        self._began = time.monotonic()
        self._due = self._began + _FIRST_SAVE_SECONDS
        self.earlier_seconds = 0.0

    def resume(self, kind: Callable[..., Any]) -> Any:
        """The saved totals, or None if there is no file yet."""
        if (content := self._read()) is None:
            return None
        try:
            for name, value in self._identity.items():
                if content["identity"].get(name) != value:
                    raise self._refusal(f"this checkpoint was made with another {name}")
            self.earlier_seconds = float(content["seconds"])
            return kind(**_decoded(content["totals"]))
        except (KeyError, TypeError, IndexError, AttributeError):
            raise self._refusal("this checkpoint is damaged") from None

    def save_if_due(self, totals: Any, seconds: float) -> None:
        """Often at first, and then at intervals that grow with the run."""
        if time.monotonic() >= self._due:
            self._save(totals, seconds, "The run goes on, and will try again.")
            self._due = time.monotonic() + min(_LONGEST_INTERVAL, (time.monotonic() - self._began) / 2)

    def save(self, totals: Any, seconds: float) -> None:
        self._save(totals, seconds, "The result is whole, but the checkpoint lacks its last histories.")

    def _save(self, totals: Any, seconds: float, consequence: str) -> None:
        """A failure is only a warning: to raise it would lose the very work that is to be kept."""
        content = {
            "kind": _KIND,
            "format": FORMAT,
            "identity": self._identity,
            "seconds": self.earlier_seconds + seconds,
            "totals": _encoded(totals),
        }
        try:
            write_atomically(self._path, json.dumps(content | {"sha256": digest_of(content)}) + "\n")
        except ModelError as error:
            _log.warning("%s: warning: %s. %s", self._path, error.problems[0].message, consequence)

    def _read(self) -> Any:
        try:
            content = json.loads(patiently(self._bytes))
        except FileNotFoundError:
            return None
        except OSError as error:
            raise self._refusal(f"cannot read this checkpoint: {error.strerror}") from None
        except (ValueError, RecursionError):
            raise self._refusal("this is not a checkpoint, or it is damaged") from None
        if not isinstance(content, dict) or content.get("kind") != _KIND:
            raise self._refusal("this is not a checkpoint")
        if isinstance(content.get("format"), int) and content["format"] > FORMAT:
            raise self._refusal(
                f"this checkpoint has format {content['format']}, but this gbdmp reads up to {FORMAT}"
            )
        if content.pop("sha256", None) != digest_of(content):
            raise self._refusal("this checkpoint is damaged")
        return content

    def _bytes(self) -> bytes:
        with self._path.open("rb") as file:
            return file.read(_MAX_BYTES)

    def _refusal(self, reason: str) -> ModelError:
        return ModelError(
            f"{reason}. It was left untouched; name another file to start afresh", Location(str(self._path))
        )


def _encoded(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _encoded(getattr(value, field.name)) for field in fields(value)}
    if not isinstance(value, np.ndarray):
        return value
    places = np.flatnonzero(value)
    return {"shape": value.shape, "places": places.tolist(), "values": value.ravel()[places].tolist()}


def _decoded(value: Any) -> Any:
    if not isinstance(value, dict):
        return tuple(value) if isinstance(value, list) else value
    if "shape" not in value:
        return {name: _decoded(item) for name, item in value.items()}
    array = np.zeros(value["shape"], np.int64)
    array.ravel()[value["places"]] = value["values"]
    return array
