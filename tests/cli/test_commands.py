import csv
import json
import os
import signal
import subprocess
import sys

import pytest

import gbdmp
from tests.support.data import SCENARIOS, close, exact_entry
from tests.support.models import FLIPPING

STANDBY = SCENARIOS / "standby_latest.yaml"
COMMON = {"format", "model", "seconds"}
MEASURES = {
    "target",
    "method",
    "horizon",
    "times",
    "unavailability",
    "unreliability",
    "mean_unavailability",
    "failures",
}
SIMULATED = {"runs", "events", "seed", "confidence", "failed_runs", "downtime_quantiles", "causes"}
SOLVED = {"exact", "states", "transitions", "steady_unavailability", "mttf", "mut", "mdt"}


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json_has_the_documented_keys(run):
    result = strict(run("validate", STANDBY, "--runs", "1e4", "--json").stdout)
    assert result.keys() >= COMMON | {"agrees"}
    assert result["simulation"].keys() >= COMMON | MEASURES | SIMULATED
    assert result["solution"].keys() >= COMMON | MEASURES | SOLVED
    assert (result["format"], result["agrees"], result["simulation"]["runs"]) == (1, True, 10_000)
    assert len(result["solution"]["unavailability"]["low"]) == len(result["solution"]["times"]) == 101


def test_times_replace_the_horizon_of_the_file_but_not_the_option(run):
    assert strict(run("solve", STANDBY, "--times", "5,20", "--json").stdout)["horizon"] == 20
    assert strict(run("solve", STANDBY, "--times", "5,20", "--horizon", 50, "--json").stdout)["horizon"] == 50


def test_set_overrides_a_parameter(run):
    result = strict(run("solve", STANDBY, "--set", "lam=2*1e-3", "--target", "C", "--json").stdout)
    assert result["mttf"]["value"] == close(500)


def test_the_table_and_the_files(run, tmp_path):
    result = run("solve", STANDBY, "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.png")
    assert "mean time to failure     191.237 days" in result.stdout
    last = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[-1]
    assert float(last["unreliability"]) == close(exact_entry("standby_latest")["unreliability"][-1])
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_validate_exits_with_1_when_it_cannot_tell(run):
    result = run("validate", STANDBY, "--runs", 20, "--json")
    assert (result.exit_code, strict(result.stdout)["agrees"]) == (1, None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "missing.yaml"], "missing.yaml: cannot read"),
        (["simulate", STANDBY, "--runs", "many"], "not a whole number"),
        (["simulate", STANDBY, "--set", "lam"], "NAME=VALUE"),
        (["simulate", STANDBY, "--set", "lam=-1"], "negative"),
        (["solve", STANDBY, "--csv", "no/such/folder.csv"], "folder does not exist"),
        (["solve", STANDBY, "--csv", STANDBY], "already reads"),
        (["solve", STANDBY, "--plot", "plot.txt"], ".png"),
        (["solve", STANDBY, "--runs", 5], "No such option"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_livelock_is_bad_input(run, write):
    path = write(json.dumps(FLIPPING), "flipping.json")
    result = run("simulate", path)
    assert result.exit_code == 2
    assert f"{path}:1:1: livelock" in result.stderr


def test_warnings_go_to_standard_error(run):
    result = run("check", SCENARIOS / "sticking_valves.yaml", "--json")
    assert (result.exit_code, strict(result.stdout)["components"]) == (0, 3)
    assert "sticking_valves.yaml:34:3: warning:" in result.stderr


def test_examples_are_copied_but_an_edited_one_is_kept(run, tmp_path):
    assert "standby_latest.yaml" in run("examples").stdout
    assert run("examples", tmp_path).exit_code == run("examples", tmp_path).exit_code == 0
    assert gbdmp.load(tmp_path / STANDBY.name) == gbdmp.load(STANDBY)
    (tmp_path / STANDBY.name).write_text("mine")
    assert run("examples", tmp_path).exit_code == 2
    assert (tmp_path / STANDBY.name).read_text() == "mine"


def test_check_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "gbdmp", "check", STANDBY]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "yaml" in imports
    assert "numpy" not in imports


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_a_bar_and_ctrl_c_prints_the_result_so_far():
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "gbdmp", "simulate", STANDBY, "--max-seconds", "100", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as process:
        os.close(terminal)
        shown = b""
        while b"histories" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = strict(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, result["stopped_by"]) == (130, "interrupt")
    assert result["runs"] > 0
