"""Made the files beside it, with the first release (commit dcbe6bd) on PYTHONPATH.

They stand for what users have stored. To cover more, run it with that release, never with later code.
"""

import dataclasses
import inspect
import json
import os
import pickle
import shlex
from pathlib import Path

from click.testing import CliRunner
from gbdmp.kernel.walker import choose_way

import gbdmp
from gbdmp.cli.app import app

HERE = Path(__file__).resolve().parent
ELSEWHERE = "/study"

MODELS = {
    "strategy": "standby_latest.yaml",
    "machines": "two_phases.yaml",
    "mode_factors": "load_sharing.yaml",
    "laws": "shared_crew.yaml",
    "many": "many.yaml",
    "dynamic": "backup_line.yaml",
    "conditions": "conditions.yaml",
    "json": "pair.json",
    "galileo": "computer.dft",
    "galileo_gates": "gates.dft",
    "openpsa": "noncoherent_1.xml",
    "openpsa_formulas": ["events.xml", "events_data.xml"],
    "matrix": "ladder.csv",
}
SEEDED = {
    "cached": "simulate standby_latest.yaml --times 100,200 --seed 7",
    "incremental": "simulate many.yaml --times 10,20 --seed 8",
    "timed": "simulate shared_crew.yaml --times 100,300 --seed 9",
    "simpy": "simulate two_phases.yaml --times 100,2000 --seed 10 --engine simpy",
    "rare": "simulate standby_latest.yaml --times 100,200 --seed 11 --rare",
}
COMMANDS = {
    **{way: f"{command} --runs 600" for way, command in SEEDED.items()},
    "solve": "solve standby_latest.yaml --times 100,200 --set lam=2e-3 --initial C=F2",
    "validate": "validate pair.json --times 100 --runs 20000",
    "check": "check flipping.yaml --explore",
    "replay": "replay overload.yaml",
    "replay_run": "replay standby_latest.yaml --seed 7 --run 3 --horizon 1000",
    "replay_suite": "replay overload.yaml ../scenarios/history.yaml",
    "sequences": "sequences standby_latest.yaml --max-length 2",
    "compare": "compare standby_latest.yaml pair.json --times 100 --horizon 100 --method simulate --runs 600",
    "sweep": "sweep standby_latest.yaml --times 200 --vary lam=1e-3,2e-3",
    "sensitivity": "sweep standby_latest.yaml --times 200 --sensitivity",
    "static": "static frequency.yaml --times 100 --cut-sets --path-sets --importance --frequency "
    "--max-order 2",
    "static_matrix": "static ladder.csv",
    "examples": "examples",
}


class Pickler(pickle._Pickler):
    """Writes what `pickle.dump` does, as if the files were in another folder."""

    def save(self, thing, save_persistent_id=True):
        if isinstance(thing, str | Path) and str(HERE) in str(thing):
            thing = type(thing)(str(thing).replace(str(HERE), ELSEWHERE))
        super().save(thing, save_persistent_id)


def place(name):
    (HERE / name).parent.mkdir(exist_ok=True)
    (HERE / name).unlink(missing_ok=True)
    return HERE / name


def store(name, thing):
    with place(f"{name}.pickle").open("wb") as file:
        Pickler(file).dump(thing)


def note(name, data):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
    place(f"{name}.json").write_text("{\n" + ",\n".join(lines).replace(str(HERE), ELSEWHERE) + "\n}\n")


def printed(command):
    result = CliRunner().invoke(app, [*shlex.split(command), "--json"], catch_exceptions=False)
    assert result.stdout, (command, result.stderr)
    return {"command": command, "status": result.exit_code, "output": json.loads(result.stdout)}


def unless_refused(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except gbdmp.ModelError:
        return None


def store_models():
    models = {name: gbdmp.load(source) for name, source in MODELS.items()}
    models["dict"] = gbdmp.load(json.loads(Path("pair.json").read_text()))
    models["overridden"] = gbdmp.load("standby_latest.yaml", {"lam": "4 * 5e-4"}, initial={"C": "F2"})
    assert [choose_way(models[name]) for name in ("strategy", "many", "laws")] == list(SEEDED)[:3]
    facts = {}
    for name, model in models.items():
        store(f"models/{name}", model)
        times = [min(model.horizon or 1, 300)]
        simulated = unless_refused(gbdmp.simulate, model, times=times, runs=500, seed=5)
        solved = None if name == "many" else unless_refused(gbdmp.solve, model, times=times)
        static = unless_refused(gbdmp.static, model, times=times)
        languages = ("yaml", "jani", "altarica", "dot")
        facts[name] = {
            "source": MODELS.get(name),
            "times": times,
            "simulate": simulated and [simulated.events, simulated.mean_unavailability.value],
            "solve": solved and solved.unreliability.value[-1],
            "static": static and static.probability,
            "exports": [to for to in languages if unless_refused(gbdmp.export, model, to)],
        }
    for name in ("machines", "galileo"):  # now with all that they have cached
        store(f"models/{name}_used", models[name])
        facts[f"{name}_used"] = facts[name]
    note("models", facts)


def store_results():
    model, other = gbdmp.load("standby_latest.yaml"), gbdmp.load("standby_latest.yaml", {"gamma": 0.05})
    tree, times = gbdmp.load("frequency.yaml"), [100, 200]
    everything = dict.fromkeys(("cut_sets", "path_sets", "importance", "frequency"), True)
    results = {
        "simulation": gbdmp.simulate(model, times=times, runs=5000),
        "simulation_rare": gbdmp.simulate(model, times=times, runs=500, rare=True),
        "solution": gbdmp.solve(model, times=times),
        "solution_bounded": gbdmp.solve(gbdmp.load("many.yaml"), times=[1], max_states=400),
        "validation": gbdmp.validate(model, times=times, runs=20_000),
        "summary": gbdmp.check(gbdmp.load("flipping.yaml"), explore=True),
        "replay": gbdmp.replay("overload.yaml"),
        "replay_run": gbdmp.replay(model, seed=7, run=3, horizon=1000),
        "sequences": gbdmp.sequences(model, max_length=2),
        "comparison": gbdmp.compare([model, other], times=times, method="simulate", runs=2000),
        "sweep": gbdmp.sweep(model, {"lam": [1e-3, 2e-3]}, times=times),
        "sweep_sensitivity": gbdmp.sweep(model, sensitivity=True, times=times),
        "static": gbdmp.static(tree, times=[50, 100], max_order=2, **everything),
        "static_matrix": gbdmp.static(gbdmp.load("ladder.csv")),
        "report": gbdmp.report(gbdmp.load("pair.json"), times=[50, 100]),
    }
    for name, result in results.items():
        store(f"results/{name}", result)
    note("results", {name: result.to_dict() for name, result in results.items()})

    results["replay_run"].save(place("scenarios/history.yaml"))
    results["sequences"].sequences[0].save(place("scenarios/sequence.yaml"))
    gbdmp.replay(other, events="fail A, repair A").save(place("scenarios/events.yaml"))
    saved = sorted((HERE / "scenarios").iterdir())
    note("scenarios", {path.name: [dict(step.states) for step in gbdmp.replay(path).steps] for path in saved})

    stepper = gbdmp.Stepper(model)
    state = stepper.settle(stepper.start())[-1].after
    event, transition = next(stepper.enabled(state))
    unstable = stepper.fire(state, event)
    steps = {"stepper": stepper, "state": state, "event": event, "transition": transition}
    steps |= {"rounds": stepper.settle(unstable), "endings": list(stepper.endings(unstable))}
    store("others/stepping", steps | {"outcomes": stepper.outcomes(unstable)})
    store("others/chain", gbdmp.markov_chain(model))
    store("others/diagram", gbdmp.draw(gbdmp.load("two_phases.yaml")))
    store("others/diagram_process", gbdmp.draw(model, process="A"))
    store("others/interrupted", gbdmp.Interrupted(results["simulation"]))
    for name, fault in {
        "error": lambda: gbdmp.load("standby_latest.yaml", {"lamb": 1}),
        "livelock": lambda: gbdmp.solve(gbdmp.load("flipping.yaml")),
    }.items():
        try:
            fault()
        except gbdmp.ModelError as error:
            store(f"others/{name}", error)


def parameters_of(function):
    """Each with its kind and, unless it has none, its default."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [None if callable(p.default) else p.default])]
        for p in inspect.signature(function).parameters.values()
    ]


def note_interface():
    functions, attributes = {}, {}
    for name in gbdmp.__all__:
        thing = getattr(gbdmp, name)
        if name in ("Stepper", "SimPySystem", "Estimate", "Curve", "ModelError") or inspect.isfunction(thing):
            functions[name] = parameters_of(thing)
        if inspect.isclass(thing):
            fields = (
                [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            )
            own = {*fields, *dir(thing)} - set(dir(Exception))
            attributes[name] = sorted(member for member in own if not member.startswith("_"))
            for member in attributes[name]:
                if inspect.isfunction(method := getattr(thing, member, None)):
                    functions[f"{name}.{member}"] = parameters_of(method)
    note("functions", functions)
    note("classes", attributes)
    flags = {
        name: [flag for option in command.params for flag in option.opts if flag.startswith("-")]
        for name, command in app.commands.items()
    }
    note("flags", flags)


if __name__ == "__main__":
    os.chdir(HERE / "inputs")
    store_models()
    store_results()
    for way, command in SEEDED.items():
        printed(f"{command} --runs 250 --checkpoint {shlex.quote(str(place(f'checkpoints/{way}.json')))}")
    outputs = {name: printed(command) for name, command in COMMANDS.items()}
    outputs["examples"]["output"]["examples"] = [
        Path(p).name for p in outputs["examples"]["output"]["examples"]
    ]
    outputs["report"] = printed(f"report pair.json --times 100 -o {shlex.quote(str(place('report.html')))}")
    outputs["report"]["command"] = "report pair.json --times 100 -o report.html"
    place("report.html")
    note("commands", outputs)
    note_interface()
