"""A simulation's settings, checked, and the running of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from gbdmp.analyses.economy import Economy, economy_measures, require_measure
from gbdmp.analyses.simulation.approximation.outages import Kind, kinds_of_outage
from gbdmp.analyses.simulation.batches import Outcome, run_batches
from gbdmp.analyses.simulation.checkpoints import Checkpoint
from gbdmp.analyses.simulation.executors import Engine, Executor, Threads, available_cores
from gbdmp.analyses.simulation.kernel_engine import CACHE_BYTES, KernelEngine
from gbdmp.analyses.simulation.ledger_totals import SampledBalances
from gbdmp.analyses.simulation.seldom_seen import Doubt, doubts, doubts_on_production, kinds_of_loss
from gbdmp.analyses.simulation.stopping import MTTF_LIMIT, Limits, StoppingRule
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.model.expressions.arguments import checked_share
from gbdmp.model.fingerprint import digest_of, fingerprint
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.model.possibility import never_holds
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import ECONOMY

MAX_WORKERS = 1024
PLAIN, RARE, SIMPY = "monte-carlo", "importance-sampling", "simpy"

_PILOT_RUNS = 20
_CACHE_BYTES_ON_A_CLUSTER = CACHE_BYTES // 2


@dataclass(frozen=True)
class Sampling:
    """How to draw histories, whatever the model. `max_states` is the budget of the guiding chain."""

    seed: int = 0
    confidence: float = 0.95
    workers: int = 1
    method: str = PLAIN
    scheduler: Any = None
    max_states: int | None = None

    @classmethod
    def checked(
        cls,
        seed: int,
        confidence: float | str,
        workers: int | None,
        method: str = PLAIN,
        scheduler: Any = None,
    ) -> Sampling:
        if scheduler is not None and workers is not None:
            raise ModelError("--workers counts threads here, and has no use with --scheduler")
        if workers is None:
            workers = 1 if method == SIMPY else available_cores()  # Python runs one thread at a time
        return cls(
            whole_number("the seed", seed, 0, 2**64 - 1),
            checked_share("the confidence", confidence),
            whole_number("workers", workers, 1, MAX_WORKERS),
            method,
            scheduler,
        )

    def check_measure(self, measure: str) -> None:
        if measure == "mttf" and self.method != PLAIN:
            option = "--rare" if self.method == RARE else "--engine simpy"
            raise ModelError(
                f"{option} follows a history only to the horizon, so it cannot give --measure mttf; "
                "simulate without it, or use `gbdmp solve`"
            )
        if measure in ECONOMY and self.method == RARE:
            raise ModelError(
                "--rare steers histories for the target alone, so it gives no production or cost"
            )

    @property
    def risk(self) -> float:
        return 1 - self.confidence

    @property
    def cache_bytes(self) -> int:
        return CACHE_BYTES // self.workers if self.scheduler is None else _CACHE_BYTES_ON_A_CLUSTER

    @contextmanager
    def executors(self) -> Iterator[Callable[[Engine], Executor]]:
        if self.scheduler is None:
            yield lambda engine: Threads(engine, self.workers)
            return
        from gbdmp.analyses.simulation.cluster import Cluster, cluster_faults, connected

        with connected(self.scheduler) as client, cluster_faults():
            yield lambda engine: Cluster(engine, client)


@dataclass(frozen=True)
class Sampler:
    model: Model
    mission: Mission
    sampling: Sampling

    def run(
        self, limits: Limits, progress: Progress = silent, checkpoint_path: Path | None = None
    ) -> Outcome:
        self.sampling.check_measure(limits.measure)
        require_measure(self.model, limits.measure)
        to_failure = limits.measure == "mttf"
        make_engine, kind = self._engine_and_totals(to_failure)
        checkpoint = Checkpoint(checkpoint_path, self._identity(to_failure)) if checkpoint_path else None
        totals = checkpoint.resume(kind) if checkpoint else None
        if totals and limits.runs and totals.runs > limits.runs:
            raise ModelError(
                f"{checkpoint_path} already holds {totals.runs:,} runs, which is more than --runs"
            )
        with self.sampling.executors() as new_executor, stopwatch() as clock:
            engine = make_engine(progress)
            rule = StoppingRule(
                limits,
                lambda totals: self.least_precise(totals, limits)[1],
                engine.effort,
                cache(lambda: self.is_impossible(limits)),
                partial(self.is_in_doubt, limits=limits),
            )

            def keep(totals: Any) -> None:
                if checkpoint:
                    checkpoint.save_if_due(totals, clock())

            if to_failure and totals and totals.first_failures.runs < totals.runs:
                outcome = Outcome(totals, MTTF_LIMIT, 0.0)
            else:
                outcome = run_batches(new_executor(engine), rule, progress, clock, totals, keep)
            if outcome.stopped_by == MTTF_LIMIT and limits.runs and not limits.precision:
                # The measures of the mission still get the runs that were asked for.
                rule = replace(rule, limits=Limits(limits.runs, None, limits.max_seconds))
                executor = new_executor(self.kernel_engine())
                outcome = run_batches(executor, rule, progress, clock, outcome.totals, keep)
        outcome = replace(outcome, guide=getattr(engine, "guide", None))
        if checkpoint:
            checkpoint.save(outcome.totals, outcome.seconds)
            return replace(outcome, seconds=checkpoint.earlier_seconds + outcome.seconds)
        return outcome

    def runs_per_budget(self) -> float:
        """How many plain histories the default budget pays for, going by the first few."""
        totals = self.run(Limits(runs=_PILOT_RUNS)).totals
        return float(max(_PILOT_RUNS, totals.runs / self.kernel_engine().effort(totals)))

    def kernel_engine(self, shared_by: int = 1, to_failure: bool = False) -> KernelEngine:
        cache_bytes = self.sampling.cache_bytes // shared_by
        engine = KernelEngine.build(self.model, self.mission, self.sampling.seed, cache_bytes)
        return replace(engine, follows_to_failure=to_failure)

    @cached_property
    def accounts(self) -> Accounts | None:
        return None if self.sampling.method == RARE else self.mission.accounts(self.model)

    @cached_property
    def economy(self) -> Economy | None:
        return Economy(self.accounts) if self.accounts and self.accounts.periods else None

    def balances(self, totals: Totals) -> SampledBalances:
        assert totals.ledger
        return SampledBalances(totals.ledger, totals.runs, self.sampling.risk)

    def estimate(self, totals: Any, measure: str) -> Estimate:
        if self.economy and measure in ECONOMY:
            return self.economy.estimate(self.balances(totals), measure)
        estimate: Estimate = totals.estimate(measure, self.sampling.risk)
        return estimate

    def least_precise(self, totals: Any, limits: Limits) -> tuple[str, Estimate]:
        """Of the measures that are judged. A plant that has a demand may well never be down."""
        estimates = {measure: self.estimate(totals, measure) for measure in self._judged(limits)}
        if len(estimates) > 1 and "lost_production" in estimates and not totals.went_down:
            del estimates[limits.measure]
        return max(estimates.items(), key=lambda each: each[1].precision)

    def _judged(self, limits: Limits) -> tuple[str, ...]:
        others = economy_measures(self.model) if self.economy and not limits.is_chosen else ()
        return limits.measure, *(measure for measure in ("lost_production", "cost") if measure in others)

    def is_impossible(self, limits: Limits) -> bool:
        if any(measure in ECONOMY for measure in self._judged(limits)):
            return False
        if never_holds(self.model, self.mission.target.condition):
            return True
        from gbdmp.analyses.markov.chain import proves_zero  # only here is SciPy's sparse algebra needed

        return proves_zero(self.model, self.mission.target.condition, limits.measure)

    def doubts(self, totals: Any) -> list[Doubt]:
        """Steered histories are held against their guide instead."""
        if self.sampling.method == RARE:
            return []
        found = list(doubts(self._kinds_of_outage, totals, self.sampling.risk)) if totals.went_down else []
        if self.accounts and self.model.demand:
            found += doubts_on_production(self._kinds_of_loss, self.accounts, self.balances(totals))
        return found

    def is_in_doubt(self, totals: Any, limits: Limits) -> bool:
        return any(doubt.measure in self._judged(limits) for doubt in self.doubts(totals))

    @cached_property
    def _kinds_of_outage(self) -> list[Kind]:
        return kinds_of_outage(self.model, self.mission)

    @cached_property
    def _kinds_of_loss(self) -> list[list[Kind]]:
        return kinds_of_loss(self.model, self.mission)

    def _engine_and_totals(self, to_failure: bool) -> tuple[Callable[[Progress], Engine], Callable[..., Any]]:
        """Imports what the method needs, before the clock starts."""
        model, mission, sampling = self.model, self.mission, self.sampling
        if sampling.method == SIMPY:
            from gbdmp.analyses.simulation.simpy_engine import SimPyEngine

            return lambda progress: SimPyEngine(model, mission, sampling.seed), Totals.restored
        if sampling.method == RARE:
            from gbdmp.analyses.simulation.rare.engine import RareEngine
            from gbdmp.analyses.simulation.rare.plant.engine import RarePlantEngine
            from gbdmp.analyses.simulation.rare.totals import WeightedTotals

            if model.plant_keys:
                return partial(
                    RarePlantEngine.build, model, mission, sampling.seed, sampling.max_states
                ), WeightedTotals
            settings = sampling.seed, sampling.cache_bytes, sampling.max_states
            return lambda progress: RareEngine.build(model, mission, *settings, progress), WeightedTotals
        return lambda progress: self.kernel_engine(to_failure=to_failure), Totals.restored

    def _identity(self, to_failure: bool) -> dict[str, Any]:
        return {
            "model": fingerprint(self.model),
            "seed": self.sampling.seed,
            "target": str(self.mission.target.condition),
            "horizon": self.mission.horizon,
            "set of times": digest_of(self.mission.times),
            "method": self.sampling.method,
            "--max-states": self.sampling.max_states,
            "--measure": "mttf" if to_failure else None,
            "choice of --details": self.mission.details or None,
            "set of figures": self.accounts
            and digest_of([self.accounts.count, *self.accounts.groups.items()]),
        }
