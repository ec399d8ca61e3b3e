"""`explore`."""

from __future__ import annotations

import logging
import os
import socket
import time
import webbrowser
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import uvicorn

from gbdmp.analyses.replay.sources import scenario_of
from gbdmp.common.arguments import mapping_of, whole_number
from gbdmp.common.errors import ModelError, Problems
from gbdmp.common.tokens import normalised
from gbdmp.explorer.commands import Commands
from gbdmp.explorer.guard import secret_root
from gbdmp.explorer.server import application
from gbdmp.explorer.session import Session, Settings
from gbdmp.model.scenario import ScenarioStep
from gbdmp.readers.load import ModelSource, Overrides, holds_a_scenario, load_scenario, model_of

LOOPBACK = "127.0.0.1"

_FORWARDING = """<!doctype html>
<meta http-equiv="refresh" content="0; url={address}">
<title>gbdmp</title>
<a href="{address}">Open the stepper</a>
"""
_NO_BROWSER = "No browser could be started: open the address yourself."

_log = logging.getLogger("gbdmp")


def explore(
    source: ModelSource,
    *,
    target: str | None = None,
    parameters: Overrides | None = None,
    initial: Mapping[str, str] | None = None,
    seed: int = 0,
    port: int = 0,
    browser: bool = True,
    ready: Callable[[str], None] | None = None,
) -> None:
    """Serve the stepper on this machine and open it in a browser, until Ctrl-C.

    `source` is a model or, as for `replay`, a scenario. `seed` picks the random steps. Port 0 is any
    that is free, and `ready` is given the page's address, which holds a token that is new at every start.
    """
    port = whole_number("the port", port, 0, 65535)
    session = open_session(source, target, parameters, initial, seed)
    with serving(session, port) as (address, server), ExitStack() as files:
        if ready:
            ready(address)
        else:  # a warning, so that it shows by default: there is no other way to learn the token
            _log.warning("The stepper is at %s", address)
        if browser:
            open_browser(address, files)
        while server.is_alive():
            time.sleep(0.5)  # Ctrl-C within join() would mark the thread as ended while it runs


def open_session(
    source: ModelSource,
    target: str | None = None,
    parameters: Overrides | None = None,
    initial: Mapping[str, str] | None = None,
    seed: int = 0,
) -> Session:
    problems = Problems()
    if holds_a_scenario(source):
        scenario, model = load_scenario(source, parameters, initial, problems)
        problems.raise_errors()
    else:
        model = model_of(source, parameters, initial)
        scenario = scenario_of(model, [ScenarioStep()])
        parameters, initial = model.origin.overrides, model.origin.initial
    settings = Settings(
        None if target is None else normalised(str(target)),
        mapping_of("--set", parameters),
        mapping_of("--initial", initial),
    )
    session = Session(model, scenario, settings, whole_number("the seed", seed, 0))
    session.notices += map(str, problems.warnings)
    return session


@contextmanager
def serving(session: Session, port: int = 0) -> Iterator[tuple[str, Thread]]:
    """The server has a thread of its own, since a notebook's already runs an event loop."""
    root = secret_root()
    app = application(Commands(session), root)
    server = uvicorn.Server(
        uvicorn.Config(app, log_config=None, access_log=False, lifespan="off", ws="none", proxy_headers=False)
    )
    with _listening(port) as listener:
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}{root}/"
        thread.start()
        try:
            yield address, thread
        finally:
            server.should_exit = True
            thread.join(2)  # a search for sequences is not waited for


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise ModelError(f"cannot listen on port {port}: {reason}; leave --port out for a free one") from None
    # Or each answer's body waits for the browser to acknowledge its headers, for up to 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def open_browser(address: str, files: ExitStack) -> None:
    """By way of a page in a private folder, since every user can read a browser's command line."""
    try:
        folder = files.enter_context(TemporaryDirectory(prefix="gbdmp-", ignore_cleanup_errors=True))
        page = Path(folder, "stepper.html")
        page.write_text(_FORWARDING.format(address=address), "utf-8")
    except OSError:
        _log.info(_NO_BROWSER)
        return

    def start() -> None:
        if not webbrowser.open(page.as_uri()):
            _log.info(_NO_BROWSER)

    Thread(target=start, daemon=True).start()  # some browsers return only when they are closed
