import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import gbdmp
from gbdmp.analyses.simulation import checkpoints
from gbdmp.common import files
from tests.support.data import ROOT, SCENARIOS, digits, scenario


@pytest.fixture
def saved(tmp_path):
    gbdmp.simulate(scenario("standby_latest"), runs=5000, checkpoint=tmp_path / "run.json")
    return tmp_path / "run.json"


@pytest.mark.parametrize("options", [{}, {"rare": True}, {"engine": "simpy"}])
def test_resuming_with_other_limits_and_workers_changes_no_digit(tmp_path, options):
    model, path = scenario("standby_latest"), tmp_path / "run.json"
    gbdmp.simulate(model, runs=777, workers=1, checkpoint=path, **options)
    whole = gbdmp.simulate(model, precision=0.2, **options)
    for _ in range(2):
        assert digits(gbdmp.simulate(model, precision=0.2, workers=3, checkpoint=path, **options)) == digits(
            whole
        )


def test_a_run_that_is_killed_resumes(tmp_path):
    path = tmp_path / "run.json"
    command = [
        sys.executable,
        "-m",
        "gbdmp",
        "simulate",
        SCENARIOS / "standby_latest.yaml",
        "--checkpoint",
        path,
    ]
    with subprocess.Popen([*command, "--max-seconds", "100"]) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    runs = json.loads(path.read_text())["totals"]["runs"] + 12_345
    resumed = gbdmp.simulate(scenario("standby_latest"), runs=runs, checkpoint=path)
    assert digits(resumed) == digits(gbdmp.simulate(scenario("standby_latest"), runs=runs))


def hold_open(monkeypatch, path, method, times):
    """Denies access so many times, as Windows does while another program has the file open."""
    real, denials = getattr(Path, method), [PermissionError(13, "Access is denied")] * times

    def held(*arguments, **options):
        if path in arguments and denials:
            raise denials.pop()
        return real(*arguments, **options)

    monkeypatch.setattr(Path, method, held)
    return denials


@pytest.mark.parametrize("method", ["open", "replace"])
def test_one_that_is_held_open_for_a_moment_is_waited_for(saved, monkeypatch, caplog, method):
    denials = hold_open(monkeypatch, saved, method, 3)
    gbdmp.simulate(scenario("standby_latest"), runs=6000, checkpoint=saved)
    assert (denials, json.loads(saved.read_text())["totals"]["runs"]) == ([], 6000)
    assert "warning" not in caplog.text


def test_one_that_cannot_be_saved_is_a_warning_and_loses_nothing(saved, monkeypatch, run):
    before = saved.read_bytes()
    monkeypatch.setattr(files, "_PAUSES", (0,))
    monkeypatch.setattr(checkpoints, "_FIRST_SAVE_SECONDS", 0)
    hold_open(monkeypatch, saved, "replace", 1000)
    result = run(
        "simulate", SCENARIOS / "standby_latest.yaml", "--runs", 6000, "--checkpoint", saved, "--json"
    )
    assert (result.exit_code, json.loads(result.stdout)["runs"]) == (0, 6000)
    assert "Access is denied. The run goes on" in result.stderr and "lacks its last" in result.stderr
    assert [path.read_bytes() for path in saved.parent.iterdir()] == [before]


def test_ctrl_c_saves(tmp_path):
    def press_ctrl_c(activity, share):
        raise KeyboardInterrupt

    with pytest.raises(gbdmp.Interrupted) as caught:
        gbdmp.simulate(
            scenario("standby_latest"), runs=10**12, checkpoint=tmp_path / "run.json", progress=press_ctrl_c
        )
    assert json.loads((tmp_path / "run.json").read_text())["totals"]["runs"] == caught.value.result.runs


@pytest.mark.parametrize(
    ("parameters", "options", "message"),
    [
        ({"lam": 2e-3}, {}, "another model"),
        ({}, {"seed": 1}, "another seed"),
        ({}, {"target": "A"}, "another target"),
        ({}, {"horizon": 100}, "another horizon"),
        ({}, {"times": [200]}, "another set of times"),
        ({}, {"rare": True}, "another method"),
        ({}, {"runs": 10}, "already holds 5,000 runs"),
    ],
)
def test_one_made_for_something_else_is_refused_and_kept(saved, parameters, options, message):
    before = saved.read_bytes()
    with pytest.raises(gbdmp.ModelError, match=message):
        gbdmp.simulate(scenario("standby_latest", **parameters), checkpoint=saved, **options)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: text.replace('"runs": 5000', '"runs": 5001'), "damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "format 2"),
        (lambda text: "[]", "not a checkpoint"),
        (lambda text: "", "not a checkpoint"),
    ],
)
def test_a_damaged_one_is_refused_and_kept(saved, spoil, message):
    saved.write_text(spoiled := spoil(saved.read_text()))
    with pytest.raises(gbdmp.ModelError, match=message):
        gbdmp.simulate(scenario("standby_latest"), checkpoint=saved)
    assert saved.read_text() == spoiled


@pytest.mark.parametrize("name", ["two_redundancies", "shared_crew"])
def test_checkpoints_of_format_1_still_resume(tmp_path, name):
    """If this fails, users' stored files break too: migrate them, and do not regenerate these."""
    path = shutil.copy(ROOT / f"tests/data/{name}.checkpoint.json", tmp_path)
    resumed, afresh = (
        gbdmp.simulate(scenario(name), runs=300, checkpoint=path),
        gbdmp.simulate(scenario(name), runs=300),
    )
    assert (resumed.events, resumed.unreliability) == (afresh.events, afresh.unreliability)
