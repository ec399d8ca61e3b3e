"""Programs written against the first release, and what users stored with it, still work.

That release made data/release_1. If a test here fails, users' files break too: mend the code, and leave the
data alone. Only public names are used, so that the modules may move.
"""

import dataclasses
import inspect
import json
import os
import pickle
import re
import shlex
import shutil
from collections.abc import Mapping
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from matplotlib import pyplot

import gbdmp

RELEASE = Path(__file__).parent / "data/release_1"


def noted(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


MODELS, RESULTS, COMMANDS = noted("models"), noted("results"), noted("commands")
WAYS = ("cached", "incremental", "timed", "simpy")


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    for folder in ("inputs", "scenarios", "checkpoints"):
        shutil.copytree(RELEASE / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path / "inputs")
    yield
    pyplot.close("all")


def unpickled(name):
    if os.name == "nt":
        pytest.skip("these pickles hold POSIX paths, which Windows cannot make")
    thing = pickle.loads((RELEASE / f"{name}.pickle").read_bytes())
    assert_whole(thing, set())
    return pickle.loads(pickle.dumps(thing))


def assert_whole(thing, seen):
    """Unpickling calls no constructor, so a field that was added since may be missing."""
    if id(thing) in seen:
        return
    seen.add(id(thing))
    if dataclasses.is_dataclass(thing):
        parts = [getattr(thing, field.name) for field in dataclasses.fields(thing)]
    elif isinstance(thing, Mapping):
        parts = thing.values()
    else:
        parts = thing if isinstance(thing, tuple | list) else ()
    for part in parts:
        assert_whole(part, seen)


def assert_keeps(new, old, values, where=""):
    """`new` has all the keys of `old` and, if asked, its values; machines may differ in the last bits."""
    if isinstance(old, dict):
        assert isinstance(new, dict) and old.keys() <= new.keys(), where
        for key in old:
            assert_keeps(new[key], old[key], values, f"{where}/{key}")
    elif isinstance(old, list):
        assert isinstance(new, list), where
        for pair in zip(new, old, strict=values):
            assert_keeps(*pair, values, where)
    elif values:
        assert new == (pytest.approx(old, rel=1e-12, abs=0) if isinstance(old, float) else old), where


def printed(run, name, *more):
    result = run(*shlex.split(COMMANDS[name]["command"]), *more, "--json")
    assert result.exit_code == COMMANDS[name]["status"], result.stderr
    return json.loads(result.stdout)


def digits(output):
    return {key: value for key, value in output.items() if key not in ("seconds", "notes")}


@pytest.mark.parametrize("name", MODELS)
def test_a_pickled_model_gives_what_it_gave(name):
    model, facts = unpickled(f"models/{name}"), MODELS[name]
    assert_gives(model, facts)
    assert model.name in repr(model) and model.name in repr(gbdmp.check(model))
    assert "<svg" in gbdmp.draw(model).to_svg()
    for language in facts["exports"]:
        assert gbdmp.export(model, language)
    if "yaml" in facts["exports"]:
        Path("exported.yaml").write_text(gbdmp.export(model, "yaml"), encoding="utf-8")
        assert_gives(gbdmp.load("exported.yaml"), facts | {"simulate": None})


@pytest.mark.parametrize("name", [name for name in MODELS if MODELS[name]["source"]])
def test_a_model_file_gives_what_it_gave(name):
    assert_gives(gbdmp.load(MODELS[name]["source"]), MODELS[name])


def assert_gives(model, facts):
    times = facts["times"]
    if facts["simulate"]:
        result = gbdmp.simulate(model, times=times, runs=500, seed=5)
        assert_keeps([result.events, result.mean_unavailability.value], facts["simulate"], values=True)
    if facts["solve"]:
        assert gbdmp.solve(model, times=times).unreliability.value[-1] == pytest.approx(
            facts["solve"], 1e-8, 0
        )
    if facts["static"]:
        assert gbdmp.static(model, times=times).probability == pytest.approx(facts["static"], 1e-10, 0)


def test_a_pickled_model_is_swept_without_its_file():
    os.chdir("..")
    swept = gbdmp.sweep(unpickled("models/strategy"), {"lam": [1e-3, 2e-3]}, times=[100, 200])
    for result, old in zip(swept.results, RESULTS["sweep"]["results"], strict=True):
        assert result.failures.value == pytest.approx(old["failures"]["value"], 1e-8, 0)


@pytest.mark.parametrize("name", RESULTS)
def test_a_pickled_result_is_whole(name):
    result = unpickled(f"results/{name}")
    assert_keeps(json.loads(json.dumps(result.to_dict(), allow_nan=False)), RESULTS[name], values=True)
    assert result.model in repr(result) and "<" in result._repr_html_()
    if not isinstance(result, gbdmp.Summary | gbdmp.Report):
        assert len(result.to_frame()) and result.plot().has_data()


def test_pickled_results_still_explain_and_save():
    replay = unpickled("results/replay")
    assert "P1: F2 -> W2" in replay.explain()
    assert "A pair on standby" in unpickled("results/report").to_html()
    sequence = unpickled("results/sequences").sequences[0]
    finding = next(each for each in unpickled("results/summary").exploration.findings if each.events)
    for owner, event in ((replay, "P0"), (sequence, "A"), (finding, "A")):
        owner.save("saved.yaml")
        assert re.search(rf"steps:.*\b{event}\b", Path("saved.yaml").read_text(), re.DOTALL)


def test_pickled_states_step_on():
    old, stepper = unpickled("others/stepping"), gbdmp.Stepper(gbdmp.load("standby_latest.yaml"))
    for each in (stepper, old["stepper"]):
        assert each.settle(each.start())[-1].after == old["state"]
        assert next(each.enabled(old["state"])) == (old["event"], old["transition"])
        unstable = each.fire(old["state"], old["event"])
        assert each.outcomes(unstable) == old["outcomes"]
        assert (each.settle(unstable), list(each.endings(unstable))) == (old["rounds"], old["endings"])


def test_pickled_chains_and_diagrams():
    old, new = unpickled("others/chain"), gbdmp.markov_chain(gbdmp.load("standby_latest.yaml"))
    assert (list(old.labels), repr(old)) == (list(new.labels), repr(new))
    assert abs(old.generator - new.generator).max() < 1e-15
    for name in ("diagram", "diagram_process"):
        diagram = unpickled(f"others/{name}")
        diagram.save(f"{name}.png")
        assert "<svg" in diagram.to_svg() and Path(f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_pickled_exceptions():
    error, livelock = unpickled("others/error"), unpickled("others/livelock")
    assert isinstance(error, gbdmp.ModelError) and isinstance(livelock, gbdmp.ModelError)
    assert "did you mean 'lam'" in error.problems[0].message and "--set" in str(error.problems[0].where)
    assert "livelock after A" in str(livelock)
    assert_keeps(unpickled("others/interrupted").result.to_dict(), RESULTS["simulation"], values=True)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in WAYS])
def test_json_keeps_its_keys(run, name):
    assert_keeps(printed(run, name), COMMANDS[name]["output"], values=False)


@pytest.mark.parametrize("way", WAYS)
def test_a_seed_keeps_its_digits(run, way):
    output = printed(run, way)
    assert output.keys() >= COMMANDS[way]["output"].keys()
    assert_keeps(output, digits(COMMANDS[way]["output"]), values=True)


def test_a_run_number_keeps_its_history(run):
    new, old = printed(run, "replay_run"), COMMANDS["replay_run"]["output"]
    assert_keeps(new["steps"], [{key: step[key] for key in ("event", "time")} for step in old["steps"]], True)


@pytest.mark.parametrize("way", [*WAYS, "rare"])
def test_a_checkpoint_resumes(run, way):
    checkpoint = "--checkpoint", f"../checkpoints/{way}.json"
    fewer = run(*shlex.split(COMMANDS[way]["command"]), "--runs", 10, *checkpoint)
    assert "already holds 250 runs" in fewer.stderr  # so it is read, and not passed over
    output = printed(run, way, *checkpoint)
    if way in WAYS:
        assert_keeps(output, digits(COMMANDS[way]["output"]), values=True)
    else:  # the steering may improve, so only the truth is pinned
        estimate, exact = output["failures"], RESULTS["solution"]["failures"]["value"]
        assert output["runs"] == 600
        assert abs(estimate["value"] - exact) < estimate["high"] - estimate["low"] < exact


@pytest.mark.parametrize(("name", "states"), noted("scenarios").items())
def test_a_saved_scenario_plays(name, states):
    replay = gbdmp.replay(f"../scenarios/{name}")
    assert replay.passed and [dict(step.states) for step in replay.steps] == states


def test_every_call_still_binds():
    for name, old in noted("functions").items():
        owner, _, method = name.partition(".")
        function = getattr(getattr(gbdmp, owner), method) if method else getattr(gbdmp, owner)
        new = inspect.signature(function).parameters
        kinds = {parameter.kind.name for parameter in new.values()}
        for place, (word, kind, *default) in enumerate(old):
            if kind.startswith("VAR"):
                assert kind in kinds, (name, word)
                continue
            assert new[word].kind.name in (kind, "POSITIONAL_OR_KEYWORD"), (name, word)
            assert kind == "KEYWORD_ONLY" or list(new)[place] == word, (name, word)
            if default:
                now = new[word].default
                assert now is not inspect.Parameter.empty, (name, word)
                assert callable(now) or json.loads(json.dumps(now)) == default[0], (name, word)
        for word in new.keys() - {word for word, *_ in old}:
            assert new[word].default is not inspect.Parameter.empty or "VAR" in new[word].kind.name, (
                name,
                word,
            )


def test_every_class_keeps_its_attributes():
    classes = noted("classes")
    assert {*classes, *(name.partition(".")[0] for name in noted("functions"))} <= set(gbdmp.__all__)
    for name, old in classes.items():
        kind = getattr(gbdmp, name)
        assert set(old) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}, name


def test_every_command_keeps_its_flags(run):
    for command, flags in noted("flags").items():
        options = run(command, "--help").stdout.partition("Options:")[2]
        listed = re.findall(r"^  (?:(-\w), )?(--[\w-]+)", options, re.MULTILINE)
        assert set(flags) <= {flag for pair in listed for flag in pair}, command


def test_the_steppers_routes_follow_the_address_that_it_gives():
    class Enough(Exception):
        pass

    def use(address):
        def post(route, body):
            data = body if isinstance(body, bytes) else json.dumps(body).encode()
            with build_opener(ProxyHandler({})).open(f"{address}api/{route}", data, timeout=120) as answer:
                return json.load(answer)

        assert post("fire", {"event": "fail A", "pause": False})["step"] == 1
        assert post("choose", {"draw": 0, "state": "F2"})["step"] == 1
        assert post("go", {"step": 0})["step"] == 0
        assert post("events", {"text": "fail C, repair C"})["step"] == 2
        assert post("scenario?name=a.yaml", Path("../scenarios/events.yaml").read_bytes())["step"] == 2
        assert post("sequences", {"length": 2})["sequences"] and post("sequence", {"rank": 1})["lastStep"]
        assert all(post(route, {}) for route in ("model", "view", "drop", "save"))
        assert post("part", {"name": "A"})
        raise Enough

    with pytest.raises(Enough):
        gbdmp.explore(gbdmp.load("standby_latest.yaml"), seed=1, port=0, browser=False, ready=use)
