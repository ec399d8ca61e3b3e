"""Models as engineers write them, with values from closed forms and an independent implementation."""

import pytest

from tests.support.cases import cases_in, check_case


@pytest.mark.parametrize("case", cases_in("plant"))
def test_case(run, case):
    check_case(run, case)
