"""The examples of maintenance, with values from timelines, closed forms and independent chains."""

import pytest

from tests.support.cases import cases_in, check_case


@pytest.mark.parametrize("case", cases_in("maintenance"))
def test_case(run, case):
    check_case(run, case)
