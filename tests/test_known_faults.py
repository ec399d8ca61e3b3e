"""Small inputs that invite a wrong number, each with its right value or the warning that it needs."""

import pytest

from tests.support.cases import cases_in, check_case
from tests.support.data import ROOT


@pytest.mark.parametrize("case", cases_in("faults"))
def test_case(run, case):
    check_case(run, case)


@pytest.mark.parametrize("name", ["nested_pand_low.dft", "nested_pand_high.dft", "mix.yaml"])
def test_simulation_and_solution_agree(run, name):
    result = run("validate", ROOT / "tests/data/faults" / name)
    assert (result.exit_code, "\nAGREE" in result.output) == (0, True)
