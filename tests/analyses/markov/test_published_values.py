import pytest

import gbdmp
from tests.support.data import CORPUS, EXPECTED, SCENARIOS, close, corpus_cases


@pytest.mark.parametrize("entry", EXPECTED["exact"], ids=lambda entry: entry["model"])
def test_independent_implementation(entry):
    result = gbdmp.solve(gbdmp.load(SCENARIOS / entry["model"], entry["parameters"]), times=entry["times"])
    assert (result.exact, result.states) == (True, entry["states"])
    for name in entry.keys() - {"model", "parameters", "states", "times"}:
        assert getattr(result, name).value == close(entry[name]), name


@pytest.mark.parametrize("case", corpus_cases("kb3/expected.json"))
def test_kb3_cases(case):
    result = gbdmp.solve(gbdmp.load(CORPUS / "kb3" / case["file"]), times=[case["time"]])
    assert (result.exact, result.states) == (True, case["states"])
    assert result.steady_unavailability is not None and result.mttf is not None
    for name in case.keys() & {"unreliability", "unavailability"}:
        assert getattr(result, name).value[0] == close(case[name], 2e-6), name
