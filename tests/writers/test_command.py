import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

import gbdmp
from tests.support.data import SCENARIOS, scenario

STANDBY = SCENARIOS / "standby_latest.yaml"


@pytest.mark.parametrize("to", ["yaml", "jani", "altarica", "dot"])
def test_standard_output_and_file_hold_the_same_text(run, tmp_path, to):
    expected = gbdmp.export(scenario("standby_latest"), to)
    assert run("export", STANDBY, "--to", to).stdout == expected
    result = run("export", STANDBY, "--to", to.upper(), "-o", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (0, "")
    assert (tmp_path / "out").read_bytes() == expected.encode()


def test_options_are_written_into_the_model(run, write):
    options = ["--set", "lam=2e-3", "--initial", "C=F2", "--horizon", 5, "--target", "A"]
    exported = gbdmp.load(write(run("export", STANDBY, "--to", "yaml", *options).stdout))
    assert exported == replace(gbdmp.load(STANDBY, {"lam": 2e-3}, initial={"C": "F2"}), horizon=5.0, top="A")
    jani = json.loads(run("export", STANDBY, "--to", "jani", *options).stdout)
    assert jani["properties"][0]["expression"]["values"]["exp"]["time-bounds"] == {"upper": 5}


def test_a_condition_says_how_to_use_it(run):
    result = run("export", STANDBY, "--to", "yaml", "--target", "required(B)")
    assert "--target exported" in result.stderr
    assert "exported: required(B)" in result.stdout


def test_the_model_is_never_overwritten(run, write, tmp_path):
    path = write(STANDBY.read_text())
    (tmp_path / "link.yaml").symlink_to(path)
    for destination in (path, tmp_path / "link.yaml"):
        assert run("export", path, "--to", "jani", "-o", destination).exit_code == 2
    assert path.read_text() == STANDBY.read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Missing option '--to'"),
        (["--to", "prism"], "'prism' is not one of"),
        (["--to", "altarica", "--horizon", 5], "holds no horizon"),
        (["--to", "dot", "--horizon", 5], "holds no horizon"),
        (["--to", "yaml", "--target", "sistem"], "did you mean 'system'"),
        (["--to", "jani", "--horizon", -1], "must be more than 0"),
    ],
)
def test_a_refusal_leaves_the_old_file(run, write, options, message):
    old = write("old", "out")
    result = run("export", STANDBY, "-o", old, *options)
    assert (result.exit_code, old.read_text()) == (2, "old")
    assert message in result.stderr


def test_bad_arguments_from_python():
    with pytest.raises(gbdmp.ModelError, match="did you mean 'altarica'"):
        gbdmp.export(scenario("two_pumps"), "altarika")
    with pytest.raises(gbdmp.ModelError, match="expected a model"):
        gbdmp.export(5, "yaml")


def test_output_is_utf8_and_needs_no_numpy(write):
    path = write("components: {насос: {failure_rate: 1}}\nhorizon: 1")
    command = [sys.executable, "-X", "importtime", "-m", "gbdmp", "export", path, "--to", "jani"]
    done = subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert "насос" in done.stdout.decode()
    assert b"gbdmp.writers.jani.model" in done.stderr
    assert b"numpy" not in done.stderr and b"numba" not in done.stderr
