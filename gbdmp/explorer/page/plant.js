// The time above the tree, and the situations, crews and stocks under it.

import { byId, element, refill, span } from "./dom.js";
import { pointing } from "./panels.js";

export function connectClock(act) {
  byId("wait").onsubmit = (event) => {
    event.preventDefault();
    act.advance(byId("by").value);
  };
}

export function showClock({ time, stable }) {
  byId("clock").hidden = !time;
  if (!time) return;
  const { now, roughly, next, lost } = time;
  byId("now").textContent = now ?? "unknown";
  byId("roughly").textContent = roughly ? `(${roughly})` : "";
  const words = next ? [span("muted", `Next, ${next.in}: `), next.event] : [span("muted", lost ?? "Nothing is due.")];
  byId("next").replaceChildren(...words);
  byId("next").title = next ? `${next.event}, at ${next.at}` : (lost ?? "");
  byId("advance").disabled = !next || !stable;
  byId("by").disabled = byId("advance-by").disabled = Boolean(lost) || !stable;
}

export function showPlant(view, act) {
  const rows = (items) =>
    items.flatMap(({ name, words }) => [element("dt", {}, name), element("dd", {}, words)].map((cell) => pointing(cell, name, act)));
  const quiet = element("dd", { className: "muted alone" }, "No work is waiting or in hand, and no failure is hidden.");
  refill(byId("situations"), view.situations.length ? rows(view.situations) : [quiet]);
  const resources = [...view.crews, ...view.stocks];
  refill(byId("resources"), rows(resources));
  byId("resources").parentElement.hidden = !resources.length;
  byId("plant").classList.toggle("settling", !view.stable);
}
