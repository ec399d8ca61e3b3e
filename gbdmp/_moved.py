"""A pickle names each class by its module. These modules of released pickles have moved."""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

_MOVED = {
    "kernel.packing": "kernel.tables.packing",
    "markov.chain": "analyses.markov.chain",
    "model.errors": "common.errors",
    "model.frozen": "common.frozen_dict",
    "report.diagrams.drawing": "views.diagrams.draw",
    "report.diagrams.scene": "views.diagrams.scene",
    "sequences.witness": "analyses.sequences.witness",
}


def keep_old_pickles_readable() -> None:
    """Pickle finds a module in `sys.modules` without its parents, so none hides the function `report`."""
    for old, new in _MOVED.items():
        module = sys.modules[f"gbdmp.{old}"] = ModuleType(f"gbdmp.{old}")
        vars(module)["__getattr__"] = partial(_forward, f"gbdmp.{new}")


def _forward(home: str, name: str) -> Any:
    if name.startswith("__"):  # tools that look through all modules must not set off heavy imports
        raise AttributeError(name)
    return getattr(import_module(home), name)
