"""Frozen `scipy.stats` laws, as a file would give them. SciPy is not imported for that."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

from gbdmp.common.errors import Location, ModelError

_FAMILIES = ("expon", "weibull_min", "lognorm", "gamma", "erlang", "norm", "uniform", "triang", "beta")


def is_frozen_law(item: object) -> bool:
    return type(item).__module__.startswith("scipy.stats") and hasattr(item, "dist")


def law_of_frozen(frozen: Any, where: Location) -> dict[str, object]:
    name = frozen.dist.name
    if name not in _FAMILIES:
        raise ModelError(f"scipy.stats.{name} is not supported; these are: {', '.join(_FAMILIES)}", where)
    keys = (*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale")
    given = {"loc": 0.0, "scale": 1.0} | dict(zip(keys, frozen.args, strict=False)) | frozen.kwds
    if not all(isinstance(value, Real) for value in given.values()) or math.isnan(frozen.support()[0]):
        raise ModelError(
            f"this scipy.stats.{name} needs one valid number for each of {', '.join(keys)}", where
        )
    *shapes, loc, scale = (float(given[key]) for key in keys)
    match name:
        case "expon" if loc == 0:
            return {"law": "exponential", "mean": scale}
        case "expon" | "weibull_min":
            return {"law": "weibull", "shape": shapes[0] if shapes else 1, "scale": scale, "location": loc}
        case "norm":
            return {"law": "normal", "mean": loc, "sd": scale}
        case "uniform":
            return {"law": "uniform", "low": loc, "high": loc + scale}
        case "triang":
            return {"law": "triangular", "low": loc, "mode": loc + shapes[0] * scale, "high": loc + scale}
        case "lognorm" if loc == 0:
            return {"law": "lognormal", "median": scale, "sigma": shapes[0]}
        case "gamma" | "erlang" if loc == 0:
            return {"law": "gamma", "shape": shapes[0], "scale": scale}
        case "beta" if (loc, scale) == (0, 1):
            return {"law": "beta", "a": shapes[0], "b": shapes[1]}
    raise ModelError(
        f"scipy.stats.{name} is supported only with loc=0{' and scale=1' * (name == 'beta')}", where
    )
