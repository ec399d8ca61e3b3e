"""Printed commands on Windows, against the documented rules of its shells and of the C runtime."""

import re
import sys

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import gbdmp
from gbdmp.analyses.command_line import command_line
from gbdmp.cli import app as cli
from tests.support.data import SCENARIOS

MODEL = gbdmp.load(SCENARIOS / "two_pumps.yaml")


def on_windows(model=MODEL, target=None, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        return command_line("replay", model, target, {f"--{key}": value for key, value in options.items()})


def c_runtime(line):
    words, word, quoting = [], None, False
    while line:
        if slashes := re.match(r'(\\*)"', line):
            pairs, odd = divmod(len(slashes[1]), 2)
            line = line[slashes.end() :]
            doubled = not odd and quoting and line.startswith('"')
            word, line = (word or "") + "\\" * pairs + '"' * (odd or doubled), line[doubled:]
            quoting ^= not (odd or doubled)
        elif line[0] == " " and not quoting:
            words, word, line = [*words, word], None, line[1:]
        else:
            word, line = (word or "") + line[0], line[1:]
    return [each for each in (*words, word) if each is not None]


def cmd(line):
    assert not re.search(r"%a(:[^%]*)?%", line), "the variable a would be expanded"
    assert not re.search(r"[&|<>^()]", "".join(line.split('"')[::2])), "an operator is not in quotes"
    return c_runtime(line)


def powershell(line):
    if line.startswith("gbdmp --% "):
        return cmd(line.replace("--% ", "", 1))
    # Only what every version passes on unchanged.
    word = r'(?:--)?[\w./\\][\w./\\:=-]*|"[^"$`“”„]*[^"$`“”„\\]"'
    assert re.fullmatch(rf"(?:(?:{word})(?: |$))*", line)
    return [each.strip('"') for each in re.findall(word, line)]


text = st.text("a1 %$`\"'“\\&|<>^(),;=:.-@#{}é", max_size=8)


@given(text, text)
@example("%a%", "$a")
@example('"%a:a=1%"\\', "%")
@example("50%a", "%")
def test_both_shells_pass_on_the_words_as_they_are(target, events):
    line = on_windows(target=target, events=events)
    words = ["replay", str(SCENARIOS / "two_pumps.yaml"), "--target", target, "--events", events]
    assert powershell(line)[1:] == words
    assert cmd(line)[1:] in (words, ["--%", *words])


def test_a_common_command_looks_common(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my pumps.yaml").write_bytes((SCENARIOS / "two_pumps.yaml").read_bytes())
    assert (
        on_windows(gbdmp.load("my pumps.yaml"), events="main: W -> F2, fail spare", seed="1")
        == 'gbdmp replay "my pumps.yaml" --events "main: W -> F2, fail spare" --seed 1'
    )


def test_the_program_skips_the_marker_and_expands_only_wildcards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a1.yaml", "a[1].yaml", "b.dft"):
        (tmp_path / name).touch()
    received = []
    monkeypatch.setattr(cli.app, "main", lambda words, prog_name: received.extend(words))
    monkeypatch.setenv("a", "expanded")
    monkeypatch.setattr(sys, "argv", ["gbdmp", "--%", "replay", "a[1].yaml", "*.dft", "$a %a%", "x=2*y"])
    monkeypatch.setattr(sys, "platform", "win32")
    cli.main()
    assert received == ["replay", "a[1].yaml", "b.dft", "$a %a%", "x=2*y"]
