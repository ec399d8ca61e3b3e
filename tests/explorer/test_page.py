"""The stepper as a user meets it, in Chromium."""

import json
import shutil
from contextlib import ExitStack
from queue import SimpleQueue
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import gbdmp
from gbdmp.explorer.explore import open_browser, open_session, serving
from tests.support.data import SCENARIOS
from tests.support.hostile import HOSTILE, NAMES, QUOTES, STATE, TAG

GREY, GREEN, ORANGE, RED = "rgb(213, 217, 222)", "rgb(126, 212, 146)", "rgb(255, 179, 71)", "rgb(217, 44, 32)"

expect.set_options(timeout=30_000)


@pytest.fixture
def explore(page, tmp_path):
    """Opens a copy of a bundled model, or a file, in the page. Returns its path."""
    with ExitStack() as servers:

        def explore(name):
            path = tmp_path / name
            if not path.exists():
                shutil.copy(SCENARIOS / name, path)
            page.goto(servers.enter_context(serving(open_session(gbdmp.load(path))))[0])
            expect(page.locator("#step-heading")).to_have_text("Step 0: start")
            return path

        yield explore
        page.goto("about:blank")


def vertex(page, name, within="#tree"):
    return page.locator(f"{within} .vertex[data-name={json.dumps(name, ensure_ascii=False)}]")


def click(page, name, heading, **how):
    vertex(page, name).locator(".symbol").click(force=True, **how)
    at(page, heading)


def at(page, heading):
    expect(page.locator("#step-heading")).to_have_text(heading)


def coloured(page, **colours):
    """Each colour has its shape: a dashed outline if inactive, and a cross if failed."""
    for name, colour in colours.items():
        symbol = vertex(page, name).locator(".symbol")
        expect(symbol).to_have_css("fill", colour)
        expect(symbol).to_have_css("stroke-dasharray", "4px, 3px" if colour in (GREY, ORANGE) else "none")
        stroke = vertex(page, name).locator(".cross").evaluate("cross => getComputedStyle(cross).stroke")
        assert (stroke != "none") == (colour in (ORANGE, RED))


def saved(page, path):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save scenario").click()
    path.parent.mkdir(exist_ok=True)
    download.value.save_as(path)
    return path


def test_the_file_that_the_browser_is_given_leads_to_the_page(page, monkeypatch):
    arguments = SimpleQueue()
    monkeypatch.setattr("webbrowser.open", arguments.put)
    with serving(open_session(SCENARIOS / "replay/overload.yaml")) as (address, _), ExitStack() as files:
        open_browser(address, files)
        page.goto(arguments.get(timeout=30))
        expect(page.locator("#step-heading")).to_contain_text("Step 4")
        page.goto("about:blank")


def test_a_page_that_outlives_its_server_asks_for_the_new_address(page):
    session = open_session(SCENARIOS / "replay/overload.yaml")
    with serving(session) as (address, _):
        page.goto(address)
        expect(page.locator("#step-heading")).to_contain_text("Step 4")
    with serving(session, urlsplit(address).port):
        expect(page.locator("#error")).to_contain_text("lacks the right token")
        page.goto("about:blank")


def test_the_frozen_selector_by_clicks(page, explore):
    """Table 2.5 of the thesis."""
    explore("two_redundancies.yaml")
    coloured(page, C2a=GREEN, C2b=GREY, G1=GREEN)
    click(page, "C2a", "Step 1: C2a: W -> F2")
    coloured(page, C2a=ORANGE, C2b=GREEN, G1=GREEN)
    vertex(page, "D2").click()
    expect(page.locator("#menu button")).to_have_text(
        ["fail D2ok → bad_contact1e-5", "fail D2ok → frozen2e-4"]
    )
    page.locator("#menu button", has_text="frozen").click()
    at(page, "Step 2: D2: ok -> frozen")
    page.locator("#events button", has_text="repair C2a").click()
    at(page, "Step 3: C2a: F1 -> S")
    coloured(page, C2a=GREY, C2b=GREEN, D2=RED, G1=GREEN)
    expect(page.locator("#verdict")).to_have_text("System up (target G1)")
    click(page, "C2b", "Step 4: C2b: W -> F2")
    coloured(page, C2a=GREY, C2b=RED, group1=GREEN, group2=RED, G1=RED)
    expect(page.locator("#verdict")).to_have_text("System down (target G1)")
    expect(page.locator("#explanation")).to_contain_text(
        "C2a is sound but not required: switch S2 is in second"
    )
    causes = gbdmp.replay(SCENARIOS / "replay/frozen_selector.yaml").steps[-1].causes
    expect(page.locator("#explanation .cause")).to_have_text([cause.text for cause in causes])


def test_a_failure_on_demand_is_chosen_saved_and_replayed(page, explore, run, tmp_path):
    explore("standby_earliest.yaml")
    click(page, "A", "Step 1: A: W -> F2")
    coloured(page, B=GREEN, system=GREEN)
    expect(page.locator("#draws button")).to_have_text(["W 0.8", "F2 (failed) 0.2"])
    page.locator("#draws button", has_text="F2").click()
    coloured(page, A=ORANGE, B=RED, system=RED)
    click(page, "A", "Step 2: A: F1 -> S")
    page.get_by_role("button", name="Undo").click()
    at(page, "Step 1: A: W -> F2")
    result = run("replay", saved(page, tmp_path / "downloads/mine.yaml"), "--json")
    steps = json.loads(result.stdout)["steps"]
    assert (result.exit_code, [step["down"] for step in steps]) == (0, [False, True])
    assert (steps[1]["states"]["B"], steps[1]["expectations"][0]["condition"]) == ("F2", "failed(system)")


def test_undo_and_redo_by_keyboard(page, explore):
    explore("two_pumps.yaml")
    click(page, "controller", "Step 1: controller: W -> F2")
    click(page, "main", "Step 2: main: W -> F2")
    for key, step in (
        ("Control+z", 1),
        ("ArrowLeft", 0),
        ("Control+y", 1),
        ("End", 2),
        ("Home", 0),
        ("ArrowRight", 1),
    ):
        page.keyboard.press(key)
        expect(page.locator("#step-heading")).to_contain_text(f"Step {step}")
    coloured(page, main=GREEN, controller=RED)
    click(page, "controller", "Step 2: controller: F2 -> W")
    expect(page.locator("#timeline .text")).to_have_text(["start", "fail controller", "repair controller"])
    page.keyboard.press("r")
    expect(page.locator("#timeline li")).to_have_count(4)


def test_rounds_one_by_one(page, explore):
    explore("two_pumps.yaml")
    page.get_by_label("Stop at each round").check()
    click(page, "main", "Step 1: main: W -> F2")
    expect(page.locator("#verdict")).to_have_text("System settling (target no_flow)")
    expect(page.locator("#events button")).to_have_count(0)
    coloured(page, main=RED, spare=GREY)
    page.locator("#draws button", has_text="F2").click()
    page.get_by_label("Next round").click()
    expect(page.locator("#round")).to_have_text("round 1 of 2")
    coloured(page, main=ORANGE, spare=RED, no_flow=GREEN)
    page.keyboard.press("s")
    coloured(page, no_flow=RED)
    expect(page.locator("#round")).to_have_text("stable")


def test_a_selected_part_shows_its_present_state(page, explore):
    explore("two_redundancies.yaml")
    vertex(page, "S2").click()
    expect(page.locator("#part .current .name")).to_have_text("first")
    page.locator("#events button", has_text="fail C2a").click()
    expect(page.locator("#part .current .name")).to_have_text("second")
    click(page, "D1", "Step 1: C2a: W -> F2", button="right")
    expect(page.locator("#part .current .name")).to_have_text("ok")
    vertex(page, "frozen", "#part").click()
    at(page, "Step 2: D1: ok -> frozen")
    expect(page.locator("#part .current .name")).to_have_text("frozen")


def test_the_nuclear_tree_is_legible_and_pans_and_zooms(page, explore):
    explore("nuclear_cooling.yaml")
    name, pane = vertex(page, "021PO").locator(".name"), page.locator("#tree").bounding_box()
    for box in (each.bounding_box() for each in page.locator("#tree .vertex").all()):
        assert pane["x"] <= box["x"] <= pane["x"] + pane["width"] - box["width"]
        assert pane["y"] <= box["y"] <= pane["y"] + pane["height"] - box["height"]
    assert name.evaluate("text => text.getScreenCTM().a * text.getAttribute('font-size')") >= 10
    before, fitted = name.bounding_box(), page.locator("#tree svg").get_attribute("viewBox")
    page.mouse.move(before["x"] + 5, before["y"] + 5)
    page.mouse.down()
    page.mouse.move(before["x"] - 95, before["y"] + 45, steps=4)
    page.mouse.up()
    assert (name.bounding_box()["x"], name.bounding_box()["y"]) == pytest.approx(
        (before["x"] - 100, before["y"] + 40), abs=1
    )
    page.get_by_label("Zoom in").click()
    assert name.bounding_box()["width"] == pytest.approx(1.3 * before["width"], rel=0.05)
    page.keyboard.press("0")
    page.mouse.move(before["x"], before["y"])
    page.mouse.wheel(0, -200)
    expect(page.locator("#tree svg")).not_to_have_attribute("viewBox", fitted)
    zoomed = name.bounding_box()
    assert zoomed["width"] > 1.2 * before["width"]
    assert zoomed["x"] == pytest.approx(before["x"], abs=2)  # what is under the pointer stays there
    page.keyboard.press("0")
    assert name.bounding_box() == pytest.approx(before)
    click(page, "CA1", "Step 1: CA1: W -> F")  # so the drag fired nothing


def test_a_scenario_and_a_cut_sequence_are_loaded(page, explore, write):
    explore("two_redundancies.yaml")
    page.locator("#file").set_input_files(SCENARIOS / "replay/frozen_selector.yaml")
    at(page, "Step 4: C2b: W -> F2")
    expect(page.locator(".expected")).to_contain_text("As expected: state(C2a) == S")
    page.locator("#file").set_input_files(
        write("model: two_redundancies.yaml\nsteps: [fail C2x]", "bad.yaml")
    )
    expect(page.locator("#refusal")).to_contain_text("bad.yaml:2:9: unknown component 'C2x'")
    at(page, "Step 4: C2b: W -> F2")
    page.get_by_role("button", name="Cut sequences").click()
    page.locator("#sequences button", has_text="D2: ok -> frozen, C2a: W -> F2").first.click(timeout=180_000)
    at(page, "Step 2: C2a: W -> F2")
    coloured(page, G1=RED, C2b=GREY)
    page.get_by_role("button", name="Cut sequences").click()
    page.get_by_label("Or type events").fill("D1: ok -> bad_contact")
    page.keyboard.press("Enter")
    at(page, "Step 1: D1: ok -> bad_contact")


def test_the_page_follows_the_model_on_disk(page, explore):
    path = explore("two_pumps.yaml")
    original = path.read_text()
    click(page, "controller", "Step 1: controller: W -> F2")
    click(page, "main", "Step 2: main: W -> F2")
    coloured(page, no_flow=RED)

    path.write_text(original.replace("mttf: 2000", "mtf: 2000"))
    expect(page.locator("#error")).to_contain_text("two_pumps.yaml:8:16: unknown key 'mtf'")
    coloured(page, no_flow=RED)

    path.write_text(original.replace(", controller: controller", "").replace("controller: {", "valve: {"))
    expect(page.locator("#notices")).to_contain_text("Left out 'fail controller': unknown component")
    expect(page.locator("#error")).to_be_hidden()
    at(page, "Step 1: main: W -> F2")
    coloured(page, no_flow=GREEN, spare=GREEN, valve=GREEN)

    path.write_text(original)
    at(page, "Step 2: main: W -> F2")
    coloured(page, no_flow=RED, controller=RED)


def test_names_stay_text(page, explore, write, tmp_path):
    explore(write(json.dumps(HOSTILE), "hostile.json").name)
    expect(page.locator("h1")).to_have_text(TAG)
    assert page.title() == f"{TAG} · gbdmp"
    click(page, "constructor", f"Step 1: constructor: __proto__ -> {STATE}")
    expect(page.locator("#part .current .name")).to_have_text(STATE)
    page.get_by_role("button", name="Undo").click()
    at(page, "Step 0: start")
    click(page, TAG, f"Step 1: {TAG}: W -> F2")
    page.locator("#draws button", has_text="F2").click()
    expect(page.locator("#explanation")).to_contain_text(f"{QUOTES} is failed")
    vertex(page, NAMES[-1]).click()
    expect(page.locator("#part .current")).to_have_attribute("data-name", QUOTES)
    assert gbdmp.replay(saved(page, tmp_path / "saved.yaml")).steps[1].states[QUOTES] == "F2"
    page.get_by_role("button", name="Cut sequences").click()
    expect(page.locator("#sequences")).to_contain_text(TAG, timeout=180_000)
    assert page.locator("img, b, i, body script, [onload], [onerror]").count() == 0


def test_a_spare_that_is_taken_fades_for_the_other_gate(page, explore):
    explore("computer.dft")
    click(page, "cpu2", "Step 1: cpu2: W -> F2")
    click(page, "power", "Step 2: power: W -> F2")
    coloured(page, cpu1=RED, slot1=RED, slot2=GREEN, spare_cpu=GREEN)
    for gate, opacity in (("slot1", "0.3"), ("slot2", "1")):
        expect(page.locator(f'.link[data-from="{gate}"][data-to="spare_cpu"]')).to_have_css(
            "opacity", opacity
        )


def test_a_double_click_fires_once_and_the_keyboard_keeps_its_place(page, explore):
    explore("two_pumps.yaml")
    vertex(page, "main").dblclick(delay=120)
    page.get_by_label("Stop at each round").check()
    page.locator("#events button").first.press("Enter")
    at(page, "Step 2: main: F1 -> S")
    page.keyboard.press("r")
    page.keyboard.press("s")
    expect(page.locator("#events button").first).to_be_focused()
    expect(page.locator("#timeline .text")).to_have_text(["start", "fail main", "repair main"])


def test_a_click_fails_an_event_of_a_static_tree(page, explore, write):
    explore(write((SCENARIOS / "course/1_static.yaml").read_text()).name)
    click(page, "power", "Step 0: start")
    coloured(page, power=RED, train_a=RED, no_flow=RED, valve=GREEN)


def test_members_of_groups_parts_of_subsystems_and_networks_take_clicks(page, explore):
    explore("server_room.yaml")
    assert page.locator("#tree .vertex.component").count() == 213
    click(page, "server.137", "Step 1: server.137: W -> F2")
    click(page, "CH.2.pump", "Step 2: CH.2.pump: W -> F2")
    coloured(page, **{"server.137": RED, "server.138": GREEN, "CH.2": RED, "cooling": GREEN})
    vertex(page, "feed").click()
    for step, name in enumerate(("UPS.1", "tie"), 3):
        vertex(page, name, "#part").click()
        at(page, f"Step {step}: {name}: W -> F2")
    expect(page.locator("#part .lost .name")).to_have_text(["UPS.1", "tie"])
    expect(page.locator("#part .vertex.unreached")).to_have_count(0)
    vertex(page, "PDU.2", "#part").click()
    expect(page.locator("#part .vertex.unreached .name")).to_have_text(["a", "PDU.1", "racks"])
    coloured(page, feed=RED, service=RED)


def test_time_crews_and_stocks(page, explore):
    explore("maintained_pumps.yaml")
    page.fill("#by", "10 days")
    page.press("#by", "Enter")
    expect(page.locator("#now")).to_have_text("240 h")
    click(page, "P.2", "Step 1: P.2: W -> F2")
    expect(page.locator("#situations")).to_contain_text("waiting for team, who arrive at 242 h")
    expect(page.locator("#resources")).to_contain_text("1 left, next due at 1,248 h")
    expect(page.locator("#events button", has_text="delivery to store")).to_be_disabled()
    page.click("#advance")
    at(page, "Step 2: team arrive for repair of P.2")
    expect(page.locator("#now")).to_have_text("242 h")


def test_capacities_output_and_storage(page, explore):
    explore("water_works.yaml")
    click(page, "P.1", "Step 1: P.1: W -> F2")
    click(page, "P.2", "Step 2: P.2: W -> F2")
    expect(vertex(page, "supply").locator(".caption")).to_have_text("50 of 140")
    expect(vertex(page, "supply").locator(".plate")).to_have_css("fill", "rgb(255, 223, 176)")
    expect(page.locator("#output")).to_contain_text("600 of 600empty in 8.571 h")
    page.fill("#by", "10 h")
    page.press("#by", "Enter")
    expect(page.locator("#output output")).to_have_text(["50 of 140", "120", "50", "0 of 600", "100"])
    expect(page.locator("#explanation")).to_contain_text("The output is SHORT by 70, because:")
    expect(page.locator("#explanation .cause").nth(3)).to_contain_text("P.2 is failed, since step 2")
    explore("two_pumps.yaml")
    expect(page.locator("#output")).to_be_hidden()
