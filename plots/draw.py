"""Draws the figures of the docs into this folder. Those of the stepper need the test extra and Chromium."""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import gbdmp
from gbdmp.explorer.explore import open_session, serving
from gbdmp.views.plots.figures import image_of, rendered

HERE = Path(__file__).parent
SCENARIOS = HERE.parent / "scenarios"


def draw_validation() -> None:
    result = gbdmp.validate(gbdmp.load(SCENARIOS / "two_pumps.yaml"))
    (HERE / "two_pumps.png").write_bytes(image_of(result, "png"))


def draw_timeline() -> None:
    replay = gbdmp.replay(SCENARIOS / "replay/lost_by_a_repair.yaml", horizon=45)
    (HERE / "lost_by_a_repair.png").write_bytes(image_of(replay, "png"))
    (HERE / "empty_tank.png").write_bytes(image_of(gbdmp.replay(SCENARIOS / "replay/empty_tank.yaml"), "png"))


def draw_production() -> None:
    result = gbdmp.simulate(SCENARIOS / "gas_plant.yaml", runs=100_000, details=True)
    figure = Figure(figsize=(12, 7.5), layout="constrained")
    tables = "production_by_year", "output_levels", "costs_by_year", "components"
    for ax, table in zip(figure.subplots(2, 2).flat, tables, strict=True):
        result.plot(ax, table=table)
    (HERE / "gas_plant.png").write_bytes(rendered(figure, "png"))


def draw_nuclear_bounds() -> None:
    model = gbdmp.load(SCENARIOS / "nuclear_cooling.yaml")
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    for ax, target in zip(figure.subplots(1, 3), ("RPC", "RPR_needed", "RCP_needed"), strict=True):
        result = gbdmp.solve(model, target=target)
        result.plot(ax).set_title(target)
    (HERE / "nuclear_bounds.png").write_bytes(rendered(figure, "png"))
    (HERE / "nuclear_sequences.png").write_bytes(image_of(gbdmp.sequences(model, max_length=5), "png"))


def draw_strategies() -> None:
    names = ("trigger", "fallible_trigger", "earliest", "latest")
    figure = Figure(figsize=(11, 4), layout="constrained")
    for ax, idle_mu in zip(figure.subplots(1, 2, sharey=True), (0.1, 0.2), strict=True):
        designs = {
            n.replace("_", " "): gbdmp.load(SCENARIOS / f"standby_{n}.yaml", {"idle_mu": idle_mu})
            for n in names
        }
        gbdmp.compare(designs).plot(ax).set_title(f"idle_mu = {idle_mu}")
    (HERE / "strategies.png").write_bytes(rendered(figure, "png"))
    tornado = gbdmp.sweep(gbdmp.load(SCENARIOS / "standby_latest.yaml"), sensitivity=True)
    (HERE / "sensitivity.png").write_bytes(image_of(tornado, "png"))


def draw_diagrams() -> None:
    for name in ("1_static", "2_order", "3_repair", "5_phases"):
        gbdmp.draw(lesson(name)).save(HERE / f"course/{name}.svg")
    gbdmp.draw(lesson("3_repair"), process="diesel").save(HERE / "course/3_diesel.svg")
    gbdmp.draw(lesson("5_phases"), process="pump").save(HERE / "course/5_pump.svg")
    curves = gbdmp.validate(lesson("6_rare"), runs=100_000)
    (HERE / "course/6_curves.png").write_bytes(image_of(curves, "png"))
    gbdmp.draw(gbdmp.load(SCENARIOS / "nuclear_cooling.yaml")).save(HERE / "nuclear_tree.svg")
    for form in ("tree", "blocks"):
        gbdmp.draw(gbdmp.load(SCENARIOS / "server_room.yaml"), as_=form).save(
            HERE / f"server_room_{form}.svg"
        )


def photograph_the_stepper() -> None:
    sys.path.append(str(HERE.parent))
    from tests.support.browser import chromium

    relay = open_session(lesson("4_switching"))
    relay.play_events("fail relay, fail grid")
    views = (
        (open_session(SCENARIOS / "replay/lost_by_a_repair.yaml"), "S5a", (1440, 900), "stepper.png"),
        (relay, "changeover", (1200, 720), "course/4_stepper.png"),
    )
    with chromium() as browser:
        for session, switch, (width, height), name in views:
            with serving(session) as (address, _):
                page = browser.new_page(viewport={"width": width, "height": height})
                page.goto(address)
                page.click(f'#tree [data-name="{switch}"]')
                page.wait_for_selector("#part .current .caption")
                page.screenshot(path=HERE / name)
                page.close()


def lesson(name: str) -> gbdmp.Model:
    return gbdmp.load(SCENARIOS / f"course/{name}.yaml")


if __name__ == "__main__":
    draw_validation()
    draw_timeline()
    draw_production()
    draw_nuclear_bounds()
    draw_strategies()
    draw_diagrams()
    photograph_the_stepper()
