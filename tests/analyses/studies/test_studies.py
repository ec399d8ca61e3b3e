import csv
import json
import math

import numpy as np
import pytest

import gbdmp
from gbdmp.views.plots.figures import image_of
from tests.support.data import EXPECTED, SCENARIOS, close, scenario
from tests.support.laws import within
from tests.support.models import mean_unavailability

STRATEGIES = ["standby_fallible_trigger", "standby_earliest", "standby_latest"]
PAIR = {
    "horizon": 100,
    "parameters": {"lam": 1e-3, "mu": 0.1, "twice": "2 * lam", "k": 2, "zero": 0, "unused": 5},
    "components": {"A": {"failure_rate": "lam", "repair_rate": "mu"}, "B": {"failure_rate": "twice + zero"}},
    "gates": {"top": {"at_least": "k", "of": ["A", "B"]}},
}


def published(name, parameters, measure="mean_unavailability"):
    return next(
        e for e in EXPECTED["exact"] if (e["model"], e["parameters"]) == (f"{name}.yaml", parameters)
    )[measure]


@pytest.mark.parametrize("parameters", [{}, {"idle_mu": 0.2}])
def test_the_strategies_of_the_thesis(run, tmp_path, parameters):
    files = [SCENARIOS / f"{name}.yaml" for name in STRATEGIES]
    options = [word for name, value in parameters.items() for word in ("--set", f"{name}={value}")]
    result = json.loads(run("compare", *files, *options, "--json", "--csv", tmp_path / "c.csv").stdout)
    expected = [published(name, parameters) for name in STRATEGIES]
    assert [each["mean_unavailability"]["value"] for each in result["results"]] == close(expected)
    assert result["results"][0]["parameters"]["idle_mu"] == parameters.get("idle_mu", 0.1)
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text().splitlines()))
    assert [float(row["difference"]) for row in rows[1:]] == close(
        [value - expected[0] for value in expected[1:]]
    )
    assert [row["significant"] for row in rows] == ["", "True", "True"]


def test_set_goes_to_the_models_that_have_the_parameter(run):
    files = SCENARIOS / "standby_latest.yaml", SCENARIOS / "load_sharing.yaml"
    assert "different horizons" in run("compare", *files).stderr
    assert run("compare", *files, "--horizon", 50, "--set", "gamma=0").exit_code == 0
    assert "did you mean 'gamma'" in run("compare", *files, "--horizon", 50, "--set", "gama=0").stderr


def test_shared_random_numbers_narrow_the_difference_and_keep_its_coverage():
    designs = [scenario("standby_earliest"), scenario("standby_latest")]
    results = [
        gbdmp.compare(designs, method="simulate", runs=20_000, seed=s, workers=1, times=[200])
        for s in range(300)
    ]
    for measure in ("mean_unavailability", "failures"):
        truth = published("standby_latest", {}, measure) - published("standby_earliest", {}, measure)
        assert 0.92 < np.mean([within(result.differences[1][measure], truth) for result in results]) < 0.99
    paired, apart = results[0].differences[1]["failures"], [each.failures for each in results[0].results]
    assert paired.high - paired.low < 0.6 * math.hypot(*(each.high - each.low for each in apart))
    assert results[0].results[1].failures == gbdmp.simulate(designs[1], runs=20_000).failures


@pytest.mark.parametrize("method", ["solve", "simulate", "rare"])
def test_a_design_does_not_differ_from_itself(method):
    result = gbdmp.compare([scenario("standby_latest")] * 2, method=method, precision=0.05)
    assert not any(difference.significant for difference in result.differences[1].values())
    assert len(set(result.designs)) == 2


def test_each_design_is_solved_if_it_can_be():
    result = gbdmp.compare(
        {"_exact": scenario("standby_latest"), "$timed^$": scenario("shared_crew")}, horizon=500
    )
    assert [each.method for each in result.results] == ["exact", "monte-carlo"]
    assert result.differences[1]["mean_unavailability"].significant
    assert [text.get_text() for text in result.plot().get_legend().texts] == ["_exact", "$timed^$"]
    assert image_of(result, "png").startswith(b"\x89PNG")
    short = gbdmp.sweep(scenario("two_redundancies"), {"mu": [0.1]}, max_states=10)
    assert short.results[0].method == "monte-carlo"


def test_a_grid(run, write, tmp_path):
    vary = [
        "--vary",
        "lam=1e-4:1e-2:3:log",
        "--vary",
        "mu=0.1,1/5",
        "--target",
        "A",
        "--plot",
        tmp_path / "s.png",
    ]
    results = json.loads(run("sweep", write(json.dumps(PAIR)), *vary, "--json").stdout)["results"]
    points = [(each["parameters"]["lam"], each["parameters"]["mu"]) for each in results]
    assert points == [(lam, mu) for lam in (1e-4, 1e-3, 1e-2) for mu in (0.1, 0.2)]
    assert [each["parameters"]["twice"] for each in results] == [2 * lam for lam, _ in points]
    assert [r["mean_unavailability"]["value"] for r in results] == close(
        [mean_unavailability(*p, 100) for p in points]
    )


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"lamb": [1]}, "did you mean 'lam'"),
        ({"lam": "1:2"}, "low:high:count"),
        ({"lam": "0:1:3:log"}, "above 0"),
        ({"lam": [1, -1]}, "with lam=-1.0: .*negative"),
        ({"lam": "0:1:200", "mu": "0:1:200"}, "limit of 10,000"),
        (None, "either --vary or --sensitivity"),
    ],
)
def test_a_bad_grid(vary, message):
    with pytest.raises(gbdmp.ModelError, match=message):
        gbdmp.sweep(gbdmp.load(PAIR), vary)


@pytest.mark.parametrize("method", ["solve", "simulate"])
def test_elasticities_against_a_closed_form(method):
    """Unavailability is A's steady lam / (lam + mu) times B's 1 - exp(-twice t)."""
    result = gbdmp.sweep(
        gbdmp.load(PAIR), sensitivity=True, measure="unavailability", method=method, horizon=500
    )
    of_a, of_b = 0.1 / 0.101, 1 / math.expm1(1)
    expected = {"lam": of_a + of_b, "mu": -of_a, "twice": of_b, "unused": 0, "zero": 0}
    assert (list(result.elasticities)[:3], result.elasticities["k"]) == (["lam", "mu", "twice"], None)
    for name, value in expected.items():
        estimate = result.elasticities[name]
        assert estimate.low - 1e-5 <= value <= estimate.high + 1e-5, name
    assert [label.get_text() for label in result.plot().get_yticklabels()][:2] == ["lam", "mu"]
    assert result.to_frame().loc["mu", "value"] == 0.1


def test_ctrl_c_keeps_the_points_so_far():
    def press_ctrl_c(activity, share):
        if activity.startswith("Point 3"):
            raise KeyboardInterrupt

    with pytest.raises(gbdmp.Interrupted) as caught:
        gbdmp.sweep(gbdmp.load(PAIR), {"mu": "1:5:5"}, progress=press_ctrl_c)
    assert list(caught.value.result.to_frame().index) == [1, 2]
