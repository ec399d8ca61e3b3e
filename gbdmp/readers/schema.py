"""The JSON Schema of model files, for editors."""

from __future__ import annotations

from pathlib import Path


def schema_text() -> str:
    return Path(__file__).with_name("model.schema.json").read_text("utf-8")
