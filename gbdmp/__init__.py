"""Reliability and availability of systems that are repaired and reconfigured.

The names below are the public interface. Everything in the subpackages may change.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from gbdmp._version import __version__ as __version__

if TYPE_CHECKING:
    from gbdmp.explorer.exploring import explore as explore
    from gbdmp.formats.examples import examples as examples
    from gbdmp.formats.export.exporting import export as export
    from gbdmp.formats.loading import load as load
    from gbdmp.markov.chain import MarkovChain as MarkovChain
    from gbdmp.markov.chain import markov_chain as markov_chain
    from gbdmp.markov.solving import solve as solve
    from gbdmp.model.errors import ModelError as ModelError
    from gbdmp.model.model import Model as Model
    from gbdmp.replay.replaying import replay as replay
    from gbdmp.report.diagrams.drawing import Diagram as Diagram
    from gbdmp.report.diagrams.drawing import draw as draw
    from gbdmp.results.base import Interrupted as Interrupted
    from gbdmp.results.cut_sequences import Sequences as Sequences
    from gbdmp.results.estimates import Curve as Curve
    from gbdmp.results.estimates import Estimate as Estimate
    from gbdmp.results.measures import Simulation as Simulation
    from gbdmp.results.measures import Solution as Solution
    from gbdmp.results.replays import Replay as Replay
    from gbdmp.results.reports import Report as Report
    from gbdmp.results.static import StaticAnalysis as StaticAnalysis
    from gbdmp.results.studies import Comparison as Comparison
    from gbdmp.results.studies import Sweep as Sweep
    from gbdmp.results.summary import Summary as Summary
    from gbdmp.results.validation import Validation as Validation
    from gbdmp.semantics.stepper import Stepper as Stepper
    from gbdmp.sequences.finding import sequences as sequences
    from gbdmp.simulation.simpy_system import SimPySystem as SimPySystem
    from gbdmp.simulation.simulating import simulate as simulate
    from gbdmp.static.analysing import static as static
    from gbdmp.studies.checking import check as check
    from gbdmp.studies.comparing import compare as compare
    from gbdmp.studies.reporting import report as report
    from gbdmp.studies.sweeping import sweep as sweep
    from gbdmp.studies.validating import validate as validate

# Imported on first use, so that reading a model does not wait for NumPy and Numba.
_HOMES = {
    "Comparison": "results.studies",
    "Curve": "results.estimates",
    "Diagram": "report.diagrams.drawing",
    "Estimate": "results.estimates",
    "Interrupted": "results.base",
    "MarkovChain": "markov.chain",
    "Model": "model.model",
    "ModelError": "model.errors",
    "Replay": "results.replays",
    "Report": "results.reports",
    "Sequences": "results.cut_sequences",
    "SimPySystem": "simulation.simpy_system",
    "Simulation": "results.measures",
    "Solution": "results.measures",
    "StaticAnalysis": "results.static",
    "Stepper": "semantics.stepper",
    "Summary": "results.summary",
    "Sweep": "results.studies",
    "Validation": "results.validation",
    "check": "studies.checking",
    "compare": "studies.comparing",
    "draw": "report.diagrams.drawing",
    "examples": "formats.examples",
    "explore": "explorer.exploring",
    "export": "formats.export.exporting",
    "load": "formats.loading",
    "markov_chain": "markov.chain",
    "replay": "replay.replaying",
    "report": "studies.reporting",
    "sequences": "sequences.finding",
    "simulate": "simulation.simulating",
    "solve": "markov.solving",
    "static": "static.analysing",
    "sweep": "studies.sweeping",
    "validate": "studies.validating",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gbdmp' has no attribute {name!r}")
    return getattr(import_module(f"gbdmp.{_HOMES[name]}"), name)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing a subpackage such as gbdmp.replay must not hide the function of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
