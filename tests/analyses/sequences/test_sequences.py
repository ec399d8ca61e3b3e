import csv
import json

import pytest
from hypothesis import assume, given, settings

import gbdmp
from gbdmp.analyses.markov import reachability as exploring
from gbdmp.semantics.livelock import Livelock
from tests.support.data import EXPECTED, SCENARIOS, close, scenario
from tests.support.models import FLIPPING, independent, one_process
from tests.support.random_models import any_random_models, random_documents
from tests.support.reference import brute_force_sequences


def table(result):
    return {sequence.events: sequence.probability for sequence in result.sequences}


@pytest.mark.parametrize("entry", EXPECTED["sequences"], ids=lambda entry: entry["model"])
def test_independent_implementation(entry):
    result = gbdmp.sequences(
        gbdmp.load(SCENARIOS / entry["model"]), max_length=max(4, *map(int, entry["counts"]))
    )
    assert (result.complete, result.to_dict()["counts"]) == (True, entry["counts"])
    if "sequences" in entry:
        assert sorted(" | ".join(events) for events in table(result)) == sorted(entry["sequences"])
    ranks = [(len(s.events), -float(f"{s.probability:.12g}")) for s in result.sequences]
    assert ranks == sorted(ranks)


@pytest.mark.parametrize("target", ["top", "other"])
@settings(max_examples=150)
@given(model=any_random_models())
def test_brute_force_on_random_models(model, target):
    try:
        expected = brute_force_sequences(model, model.targets[target], 4)
    except Livelock:
        assume(False)
    assert table(gbdmp.sequences(model, target=target)) == close(expected, 1e-10)


def test_probabilities_and_provoked_failures():
    lam, dormant, mu, gamma = 1e-3, 5e-4, 0.1, 0.2
    first = lam / (lam + dormant)
    assert table(gbdmp.sequences(scenario("standby_trigger"))) == close(
        {
            ("A: W -> F2", "B: S -> F2"): first * gamma,
            ("A: W -> F2", "B: W -> F2"): first * (1 - gamma) * lam / (lam + mu),
            ("B: S -> F1", "A: W -> F2"): (1 - first) * lam / (lam + mu),
        }
    )


def test_a_start_that_is_down_gives_the_empty_sequence():
    model = one_process(["w", "f"], ["f"], {"w -> f": 1}, initial={"w": 0.75, "f": 0.25})
    result = gbdmp.sequences(model)
    assert table(result) == {(): 0.25}
    assert "start is random" in result.notes[0]


def test_more_than_64_components():
    assert gbdmp.sequences(independent([(1, 1)] * 70, at_least=2), max_length=3).counts == {2: 70 * 69}


@settings(max_examples=40)
@given(document=random_documents())
def test_a_saved_sequence_replays_to_the_outage(tmp_path_factory, document):
    folder = tmp_path_factory.mktemp("saved")
    (folder / "model.json").write_text(json.dumps(document))
    try:
        result = gbdmp.sequences(gbdmp.load(folder / "model.json"))
    except Livelock:
        assume(False)
    for sequence in result.sequences[-3:]:
        sequence.save(folder / "story.yaml")
        replay = gbdmp.replay(folder / "story.yaml")
        happened = iter(
            e for s in replay.steps for e in (s.event, *(p for r in s.rounds for p in r.provoked))
        )
        assert all(event in happened for event in sequence.events)
        assert (replay.passed, sum(step.down for step in replay.steps)) == (True, 1)


def test_results_come_as_they_are_found_and_survive_ctrl_c():
    batches = []

    def press_ctrl_c(activity, share):
        if activity.startswith("Length 4"):
            raise KeyboardInterrupt

    with pytest.raises(gbdmp.Interrupted) as caught:
        gbdmp.sequences(scenario("feedwater"), max_length=9, found=batches.append, progress=press_ctrl_c)
    assert list(map(len, batches)) == [14, 37]
    assert (caught.value.result.counts, caught.value.result.complete) == ({2: 14, 3: 37}, False)


def test_a_search_that_runs_out_of_memory_says_so(monkeypatch):
    monkeypatch.setattr(exploring, "MAX_BYTES", 100_000)
    result = gbdmp.sequences(scenario("feedwater"), max_length=6)
    assert (result.complete, result.counts[2]) == (False, 14)
    assert "INCOMPLETE" in repr(result)


def test_laws_give_sequences_without_probabilities():
    assert set(table(gbdmp.sequences(scenario("shared_crew"), max_length=2)).values()) == {None}


def test_a_livelock_is_an_error():
    with pytest.raises(Livelock):
        gbdmp.sequences(gbdmp.load(FLIPPING))


def test_the_command_from_another_phase(run, tmp_path):
    files = ["--csv", tmp_path / "s.csv", "--plot", tmp_path / "s.svg", "--save", 1, tmp_path / "first.yaml"]
    result = run(
        "sequences", SCENARIOS / "two_phases.yaml", "--initial", "Phase=series", "--max-length", 1, *files
    )
    assert "2 minimal cut sequences up to length 1" in result.stdout
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert [row["events"] for row in rows] == ["A: W -> F2", "B: W -> F2"]
    assert float(rows[0]["probability"]) == close(1e-3 / (2e-3 + 1 / 20))
    assert gbdmp.replay(tmp_path / "first.yaml").passed


def test_initial_reaches_the_other_analyses_and_is_never_ignored(run):
    model = SCENARIOS / "standby_trigger.yaml"
    result = json.loads(run("simulate", model, "--initial", "A=F2", "--initial", "B=F1", "--json").stdout)
    assert (result["unreliability"]["value"][0], "--initial A=F2" in result["replay_command"]) == (1, True)
    assert "starts in mode 0, whose states are S, F1" in run("solve", model, "--initial", "B=F2").stderr


def test_a_time_limit_ends_the_search_and_says_so():
    result = gbdmp.sequences(scenario("feedwater"), max_length=30, max_seconds=1e-9)
    assert not result.complete
    assert result.notes[0].startswith("INCOMPLETE: the limit of 1e-09 s ended the search")


def test_a_start_that_is_down_names_its_likeliest_cause():
    notes = gbdmp.sequences(scenario("course/1_static")).notes
    assert notes[-1].endswith("from the start, most likely with pump_a, pump_b failed.")
