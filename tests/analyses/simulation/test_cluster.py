"""A real cluster of separate processes, on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

import gbdmp
from gbdmp.analyses.simulation import cluster
from gbdmp.analyses.simulation.versioned_tasks import digest_of_sources
from gbdmp.semantics.livelock import Livelock
from tests.support.data import ROOT, SCENARIOS, digits, scenario
from tests.support.models import FLIPPING

PACKAGE = Path(gbdmp.__file__).parent
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings) as local,
        distributed.Client(local) as client,
    ):
        yield client


@pytest.mark.parametrize("options", [{"precision": 0.01}, {"rare": True, "runs": 30_000}])
def test_the_same_digits_as_a_local_run(client, options):
    model = scenario("two_redundancies")
    assert digits(gbdmp.simulate(model, scheduler=client, **options)) == digits(
        gbdmp.simulate(model, **options)
    )


def test_by_address_from_the_command_line(client, run):
    result = run(
        "simulate", SCENARIOS / "standby_latest.yaml", "--scheduler", client.scheduler.address, "--json"
    )
    assert (
        json.loads(result.stdout)["failures"]
        == gbdmp.simulate(scenario("standby_latest")).to_dict()["failures"]
    )


def test_studies(client):
    model, vary = scenario("standby_latest"), {"lam": [1e-3, 2e-3, 4e-3]}
    options = {"method": "simulate", "runs": 20_000}
    there, here = gbdmp.sweep(model, vary, scheduler=client, **options), gbdmp.sweep(model, vary, **options)
    assert list(map(digits, there.results)) == list(map(digits, here.results))
    designs = [model, scenario("standby_earliest")]
    assert (
        gbdmp.compare(designs, scheduler=client, **options).differences
        == gbdmp.compare(designs, **options).differences
    )


def test_an_error_on_a_worker_comes_back_as_it_is(client):
    with pytest.raises(Livelock, match="A: W -> F2"):
        gbdmp.simulate(gbdmp.load(FLIPPING), scheduler=client)


def test_a_worker_killed_midway_changes_no_digit(client):
    model, runs, killed = scenario("standby_latest"), 60_000_000, []

    def kill_one(activity, share):
        if share > 0.2 and not killed:
            killed.append(next(iter(client.cluster.workers.values())).process.process._process)
            killed[0].kill()

    result = gbdmp.simulate(model, runs=runs, scheduler=client, progress=kill_one)
    assert not killed[0].is_alive()
    assert digits(result) == digits(gbdmp.simulate(model, runs=runs))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(gbdmp.ModelError, match="no Dask scheduler answers"):
            gbdmp.simulate(scenario("standby_latest"), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def copy_of_the_package(folder):
    return Path(shutil.copytree(PACKAGE, folder / "gbdmp", ignore=shutil.ignore_patterns("__pycache__")))


@contextmanager
def started(*arguments, folder=ROOT, **options):
    """A Python module in a process of its own, with the gbdmp that is in `folder`."""
    command, environment = (
        [sys.executable, "-m", *map(str, arguments)],
        os.environ | {"PYTHONPATH": str(folder)},
    )
    with subprocess.Popen(command, cwd=folder, env=environment, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def stranger(client, folder):
    client.wait_for_workers(2, 120)
    options = ["--no-nanny", "--nthreads", 1, *ON_LOOPBACK]
    with started("dask", "worker", client.scheduler.address, *options, folder=folder) as process:
        client.wait_for_workers(3, 120)
        yield process
    until(lambda: len(client.nthreads()) == 2)


def test_a_worker_of_another_version_is_refused_by_every_analysis(client, tmp_path):
    with (copy_of_the_package(tmp_path) / "__init__.py").open("a") as file:
        file.write("# another version\n")
    model, options = scenario("standby_latest"), {"runs": 1, "scheduler": client}
    with stranger(client, tmp_path):
        for analysis in (
            lambda: gbdmp.simulate(model, **options),
            lambda: gbdmp.compare([model, model], method="simulate", **options),
            lambda: gbdmp.sweep(model, {"lam": [1e-3, 2e-3]}, method="simulate", **options),
        ):
            with pytest.raises(gbdmp.ModelError, match=r"worker at tcp://127\S+ has another version"):
                analysis()


@pytest.mark.parametrize("analysis", ["simulate", "sweep"])
def test_a_late_joiner_of_another_version_is_refused_and_unharmed(client, tmp_path, monkeypatch, analysis):
    """It has one more file for the first analysis, and none of our modules for the second."""
    if analysis == "simulate":
        (copy_of_the_package(tmp_path) / "more.py").write_text("# another version")
    else:
        (tmp_path / "gbdmp").mkdir()
        (tmp_path / "gbdmp/__init__.py").touch()
    monkeypatch.setattr(cluster, "_RECOUNT_SECONDS", 0.1)
    model, joined = scenario("standby_latest"), []
    with ExitStack() as stack:

        def join(activity, share):
            if not joined:
                joined.append(stack.enter_context(stranger(client, tmp_path)))

        options = {"scheduler": client, "progress": join}
        with pytest.raises(gbdmp.ModelError, match=r"^a worker has another version"):
            if analysis == "simulate":
                gbdmp.simulate(model, max_seconds=60, **options)
            else:
                gbdmp.sweep(model, {"lam": "1e-3:2e-3:200"}, method="simulate", max_seconds=0.3, **options)
        assert joined[0].poll() is None


def test_the_version_does_not_depend_on_line_ends_or_on_the_way_of_installing(tmp_path):
    copy = copy_of_the_package(tmp_path)
    for path in copy.rglob("*.py"):
        path.write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    shutil.copytree(SCENARIOS, copy / "scenarios", dirs_exist_ok=True)
    assert digest_of_sources(copy) == digest_of_sources(PACKAGE)


@pytest.mark.parametrize("command", [["simulate"], ["sweep", "--vary", "lam=1e-3,2e-3"]])
def test_a_lost_scheduler_ends_in_one_line(tmp_path, command):
    distributed = pytest.importorskip("distributed")
    card = tmp_path / "scheduler.json"
    with started("dask", "scheduler", "--port", 0, "--scheduler-file", card, *ON_LOOPBACK) as scheduler:
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        arguments = [*command, SCENARIOS / "standby_latest.yaml", "--scheduler", address]
        with started("gbdmp", *arguments, stderr=subprocess.PIPE) as process:
            with distributed.Client(address, set_as_default=False) as watcher:
                until(lambda: watcher.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) > 1)
            scheduler.kill()
            lines = process.communicate(timeout=60)[1].splitlines()
    said = ["scheduler was lost" in line for line in lines if not line.startswith("Waiting for a worker")]
    assert (process.returncode, said) == (2, [True]), "\n".join(lines)


def test_without_dask_the_message_has_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gbdmp.ModelError, match=r'pip install "\.\[dask\]"'):
        gbdmp.simulate(scenario("standby_latest"), scheduler="unused")


def test_maintenance_with_rare_events(client):
    model, options = scenario("safety_function"), {"runs": 500, "rare": True, "horizon": "2 years"}
    assert digits(gbdmp.simulate(model, scheduler=client, **options)) == digits(
        gbdmp.simulate(model, **options)
    )


def test_maintenance_with_its_details(client):
    model, options = scenario("maintained_pumps"), {"runs": 3000, "details": True}
    assert digits(gbdmp.simulate(model, scheduler=client, **options)) == digits(
        gbdmp.simulate(model, **options)
    )
    spread, local = (
        gbdmp.sweep(model, {"seals": "1,2"}, runs=500, scheduler=each) for each in (client, None)
    )
    assert list(map(digits, spread.results)) == list(map(digits, local.results))


def test_production_and_cost_have_the_same_digits_as_in_a_local_run(client):
    model, options = scenario("gas_plant"), {"runs": 300, "details": True}
    assert digits(gbdmp.simulate(model, scheduler=client, **options)) == digits(
        gbdmp.simulate(model, **options)
    )
