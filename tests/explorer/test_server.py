"""The server, over real HTTP on this machine, without a browser."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

import gbdmp
from gbdmp.explorer.explore import open_session, serving
from tests.support.data import SCENARIOS, scenario
from tests.support.models import FLIPPING

PUMPS = SCENARIOS / "two_pumps.yaml"


@pytest.fixture(scope="module")
def address():
    with serving(open_session(scenario("two_pumps"))) as (address, _):
        yield address


def ask(address, method, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    connection.request(method, urlsplit(address).path.rstrip("/") + path, body, headers)
    response = connection.getresponse()
    content = response.read().decode()
    connection.close()
    return response.status, content, response.headers


def test_the_page_is_served_under_a_strict_policy(address):
    status, content, headers = ask(address, "GET", "/")
    assert (status, address.startswith("http://127.0.0.1:")) == (200, True)
    assert "main.js" in content and "//" not in content
    assert "default-src 'none'; script-src 'self'" in headers["Content-Security-Policy"]
    assert ask(address, "GET", "/", Host="localhost:9000")[0] == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.invalid"},
        {"Host": "127.0.0.1.example.invalid"},
        {"Host": "example.invalid", "Origin": "http://example.invalid"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(address, headers):
    assert ask(address, "GET", "/", **headers)[0] == 403
    assert ask(address, "POST", "/api/fire", '{"event": "fail main"}', **headers)[0] == 403
    assert json.loads(ask(address, "POST", "/api/view")[1])["lastStep"] == 0


@pytest.mark.parametrize(
    "spoil",
    [
        lambda token: "",
        lambda token: "token=",
        lambda token: token[:-1],
        lambda token: token + "0",
        lambda token: token[:-1] + "%C3%A9",
        lambda token: "x/" + token,
    ],
)
def test_nothing_is_served_without_the_token(address, spoil):
    token = urlsplit(address).path.strip("/")
    wrong = address.replace(token, spoil(token))
    for method, path in (("GET", "/"), ("GET", "/main.js"), ("POST", "/api/model"), ("POST", "/api/fire")):
        status, content, headers = ask(wrong, method, path)
        assert (status, token in f"{content}{headers}") == (403, False)
    assert json.loads(ask(address, "POST", "/api/view")[1])["lastStep"] == 0


def test_each_start_has_a_token_of_its_own(address):
    with serving(open_session(scenario("two_pumps"))) as (other, _):
        assert re.fullmatch(r"/token=[0-9a-f]{48}/", urlsplit(other).path)
        assert ask(other.replace(urlsplit(other).path, urlsplit(address).path), "GET", "/")[0] == 403


@pytest.mark.parametrize(
    "path", ["/server.py", "/../server.py", "/%2e%2e/server.py", "/page/main.js", str(PUMPS)]
)
def test_no_other_file_is_served(address, path):
    assert ask(address, "GET", path)[0] == 404


def test_a_link_cannot_fire_an_event(address):
    assert ask(address, "GET", "/api/fire")[0] == 405
    assert ask(address, "POST", "/api/_changing")[0] == 404


@pytest.mark.parametrize(
    ("command", "body", "message"),
    [
        ("fire", '{"event": "repair main"}', "not possible here"),
        ("fire", '{"event": 3}', "cannot be"),
        ("fire", "[]", "fire takes: event, pause"),
        ("go", "{}", "go takes: step, round"),
        ("go", "{", "not JSON"),
        ("choose", '{"draw": 0, "state": "F2"}', "not an outcome here"),
        ("part", '{"name": "mian"}', "did you mean 'main'"),
        ("sequence", '{"rank": 1}', "search again"),
        ("scenario?name=a.yaml", "steps: \x01", "a.yaml:1:8"),
        ("scenario?name=a.yaml", PUMPS.read_text(), "a model and not a scenario"),
    ],
)
def test_a_bad_request_gets_a_message(address, command, body, message):
    status, content, _ = ask(address, "POST", f"/api/{command}", body)
    assert status == 400
    assert message in json.loads(content)["refusal"]


def test_bad_input_ends_the_command(run, write):
    assert "livelock at the start" in run("explore", write(json.dumps(FLIPPING)), "--initial", "A=F2").stderr
    assert "did you mean 'no_flow'" in run("explore", PUMPS, "--target", "noflow").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("explore", PUMPS, "--port", taken.getsockname()[1])
    assert (result.exit_code, "cannot listen on port" in result.stderr) == (2, True)


def test_the_browser_is_given_the_address_in_a_private_file(monkeypatch, caplog):
    opened = []

    def open_and_interrupt(argument):
        path = Path(url2pathname(urlsplit(argument).path))
        address = re.search(r'url=(.*?)"', path.read_text())[1]
        opened.extend([argument, path, path.parent.stat().st_mode, address, ask(address, "GET", "/")[0]])
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("webbrowser.open", open_and_interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores it
    with pytest.raises(KeyboardInterrupt):
        gbdmp.explore(scenario("two_pumps"))
    signal.signal(signal.SIGINT, previous)
    argument, path, mode, address, status = opened
    assert status == 200 and address in caplog.text
    assert address[-20:-1] not in argument and not path.parent.exists()
    assert os.name != "posix" or mode & 0o077 == 0


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_the_command_takes_a_scenario_and_stops_on_ctrl_c():
    command = [sys.executable, "-m", "gbdmp", "explore", SCENARIOS / "replay/overload.yaml", "--no-browser"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            view = json.loads(ask(process.stdout.readline().strip(), "POST", "/api/view")[1])
        finally:
            process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=30)[1]
    assert (view["step"], view["event"]) == (4, "P1: F2 -> W2")
    assert (process.returncode, "Traceback" in errors) == (130, False)
