"""From a click on the nuclear tree to the frame that shows its effect, in Chromium. Needs the test extra."""

from __future__ import annotations

import random
import statistics
import sys
import time
from unittest.mock import patch

from harness import SCENARIOS, begin, report

import gbdmp
from gbdmp.explorer.explore import open_session, serving
from gbdmp.views.diagrams import placing

sys.path.append(str(SCENARIOS.parent))
from tests.support.browser import chromium

CLICKS = 300
# A task queued from an animation frame runs once that frame is painted.
STOPWATCH = """() => {
  window.times = [];
  window.painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  let clicked;
  addEventListener("click", (event) => (clicked = event.timeStamp), true);
  new MutationObserver(() => painted().then(() => times.push(performance.now() - clicked)))
    .observe(document.body, { attributeFilter: ["data-revision"] });
}"""
BARE = """async () => {
  const began = performance.now();
  await (await fetch("dom.js")).text();
  await painted();
  return performance.now() - began;
}"""


def spread(milliseconds: list[float]) -> str:
    return f"median {statistics.median(milliseconds):.0f} ms, worst {max(milliseconds):.0f} ms"


if __name__ == "__main__":
    begin()
    model, chance = gbdmp.load(SCENARIOS / "nuclear_cooling.yaml"), random.Random(0)
    began = time.perf_counter()
    session = open_session(model)
    report("the first layout", f"{1000 * (time.perf_counter() - began):.0f} ms")
    session.pictures.prepare(model)
    with chromium() as browser, serving(session) as (address, _):
        page = browser.new_page(viewport={"width": 1440, "height": 860})
        page.goto(address)
        page.wait_for_selector("#part .current")
        page.evaluate(STOPWATCH)
        bare = [page.evaluate(BARE) for _ in range(50)]
        with patch.object(placing, "laid_out", wraps=placing.laid_out) as layouts:
            for done in range(CLICKS):
                chance.choice(page.locator("#tree .fires .symbol").all()).click(force=True)
                if page.is_visible("#menu"):
                    page.click("#menu button")
                while page.evaluate("times.length") <= done:
                    time.sleep(0.02)
        times = page.evaluate("times")
    report("a request for a small file, and a frame", spread(bare))
    report(f"{CLICKS} clicks on components", spread(times), "<= 100 ms", max(times) <= 100)
    report("layouts during them", str(layouts.call_count), "0", not layouts.call_count)
