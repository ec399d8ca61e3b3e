"""The JSON Schema of model files, for editors."""

from __future__ import annotations

from importlib.resources import files


def schema_text() -> str:
    return files("gbdmp.readers").joinpath("model.schema.json").read_text("utf-8")
