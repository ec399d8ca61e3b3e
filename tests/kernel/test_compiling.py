"""The machine code that is kept on disk, and running without the compiler."""

import logging
import os
import subprocess
import sys

import pytest

from gbdmp.kernel.compiling import jit
from tests.support.data import ROOT, SCENARIOS


def triple(x):
    return 3 * x


@pytest.fixture
def compiles(tmp_path, monkeypatch, caplog):
    """Calls a kernel as a new process would, and tells whether it had to be compiled."""
    monkeypatch.setattr(jit, "_cache_home", lambda: tmp_path)
    caplog.set_level(logging.INFO, "gbdmp")

    def compiles(x=14):
        kernel = jit.entry(triple)
        assert kernel(x) == 3 * x
        return not kernel.stats.cache_hits

    return compiles


def flipped(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: content[:1000] + bytes(512) + content[1512:],
        lambda content: flipped(content, 0),
        lambda content: flipped(content, len(content) // 2),
        lambda content: content[:-1],
        lambda content: content + b"\n",
        lambda content: b"",
    ],
)
def test_damaged_code_is_compiled_again_and_once_only(compiles, tmp_path, caplog, spoil):
    assert compiles()
    (path,) = tmp_path.iterdir()
    path.write_bytes(spoil(path.read_bytes()))
    assert (compiles(), compiles()) == (True, False)
    assert caplog.text.count("is damaged") == 1


def test_code_for_other_types_is_kept_apart(compiles, tmp_path):
    assert [compiles(x) for x in (14, 0.5, 14, 0.5)] == [True, True, False, False]
    one, other = tmp_path.iterdir()
    other.write_bytes(one.read_bytes())
    assert sorted([compiles(14), compiles(0.5)]) == [False, True]


WITHOUT_THE_COMPILER = """
import sys, gbdmp
pumps, tree = map(gbdmp.load, sys.argv[1:])
assert gbdmp.replay(pumps, events="fail main").passed and gbdmp.check(pumps).components == 3
for analysis in (
    lambda: gbdmp.simulate(pumps),
    lambda: gbdmp.simulate(pumps, rare=True),
    lambda: gbdmp.solve(pumps),
    lambda: gbdmp.solve(tree),
    lambda: gbdmp.sequences(pumps),
    lambda: gbdmp.static(pumps),
    lambda: gbdmp.compare([pumps, pumps]),
    lambda: gbdmp.report(pumps),
):
    try:
        print(analysis())
    except gbdmp.ModelError as error:
        print(error)
"""


def test_without_the_compiler_each_analysis_says_why_it_cannot_run():
    models = SCENARIOS / "two_pumps.yaml", SCENARIOS / "computer.dft"
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_THE_COMPILER, *models],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    assert [line.startswith("NUMBA_DISABLE_JIT is set") for line in done.stdout.splitlines()] == [True] * 8
