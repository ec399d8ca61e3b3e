"""Lists of cases: each runs the command line on a file, and names values in its JSON."""

import json
import math
import shlex

import pytest

from tests.support.data import ROOT, close


def cases_in(folder):
    listed = json.loads((ROOT / "tests/data" / folder / "cases.json").read_text())
    return [
        pytest.param(
            case | {"file": ROOT / "tests/data" / folder / case["file"]}, id=f"{case['file']} {case['args']}"
        )
        for case in listed
    ]


def check_case(run, case):
    command, *options = shlex.split(case["args"])
    result = run(command, case["file"], *options, *["--json"] * ("expect" in case))
    if case.get("refused"):
        assert result.exit_code == 2
        assert case["file"].name in result.output
        return
    assert result.exit_code == 0, result.output
    if case.get("warns"):
        assert "warning" in result.output.lower()
    for path, expected in case.get("expect", {}).items():
        found = answer = json.loads(result.stdout)
        for key in path.split("/"):
            found = found[key]
        if found is None and case.get("or_says"):
            assert any("left out" in note for note in answer["notes"])
        else:
            _check_value(found, expected, case.get("tolerance"), simulated="runs" in answer)


def _check_value(found, expected, tolerance, simulated):
    """Of a curve, the last point. A simulated interval, doubled, holds the value."""
    estimate = found if isinstance(found, dict) else {"value": found}
    estimate = {key: value[-1] if isinstance(value, list) else value for key, value in estimate.items()}
    value = estimate["value"]
    if simulated and tolerance is None:
        low, high = expected if isinstance(expected, list) else (expected, expected)
        assert 2 * estimate["low"] - value <= high
        assert low <= 2 * (math.inf if estimate["high"] is None else estimate["high"]) - value
    elif isinstance(expected, list):
        assert expected[0] <= value <= expected[1]
    else:
        assert value == close(expected, tolerance or 1e-6)
