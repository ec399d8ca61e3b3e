// The lists beside and under the tree. `act` holds what their buttons do.

import { button, byId, element, refill, span } from "./dom.js";

const DEEPEST_INDENT = 12;

export function pointing(made, name, act) {
  made.onpointerenter = () => act.point(name);
  made.onpointerleave = () => act.point(undefined);
  return made;
}

export function eventButton(event, act) {
  const made = button(
    "row",
    (click) => click.detail > 1 || act.fire(event.text),
    span("text", event.label),
    span("muted", event.source && `${event.source} → ${event.target}`),
    span("rate", event.due ?? event.rate),
  );
  made.classList.toggle("due", "due" in event);
  if (event.at) made.title = `Due at ${event.at} (${event.rate})`;
  made.disabled = Boolean(event.early);
  return pointing(made, event.about, act);
}

export function showEvents(view, act) {
  const instead = view.stable ? "No event is possible." : "The model is settling: press N for a round, or S for all.";
  const rows = view.stable ? view.events.map((event) => eventButton(event, act)) : [];
  refill(byId("events"), rows.length ? rows : [element("p", { className: "muted" }, instead)]);
  byId("random").disabled = !rows.length;
}

export function showDraws(view, act) {
  const rows = view.draws.map(({ component, state, outcomes }, draw) => {
    const choices = outcomes.map((outcome) => {
      const label = `${outcome.state}${outcome.failed ? " (failed)" : ""} `;
      const made = button("", () => act.choose(draw, outcome.state), label, span("muted", outcome.probability));
      return Object.assign(made, { ariaPressed: outcome.state === state });
    });
    return element("div", { className: "draw" }, span("text", `Outcome for ${component}`), ...choices);
  });
  refill(byId("draws"), rows);
}

export function showExplanation(view, act) {
  byId("step-heading").textContent = `Step ${view.step}: ${view.event ?? "start"}`;
  const rounds = view.rounds.map((lines, index) => {
    const number = index + 1;
    const made = button(
      `round ${number > view.round ? "ahead" : ""}`,
      () => act.go(() => ({ step: view.step, round: number })),
      span("muted", `round ${number}`),
      element("span", {}, ...lines.map((line) => span("fact", line))),
    );
    return Object.assign(made, { ariaCurrent: !view.stable && number === view.round });
  });
  refill(byId("explanation"), [...(view.stable ? outcome(view, act) : []), ...rounds]);
  if (view.stable) byId("story").scrollTop = 0;
  else byId("explanation").querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

function* chain({ causes, summary }, act) {
  for (const { depth, kind, name, text } of causes) {
    const line = element("p", { className: `cause ${kind}` }, text);
    line.style.marginLeft = `${Math.min(depth, DEEPEST_INDENT) * 0.8}em`;
    yield pointing(line, name, act);
  }
  for (const line of summary) yield element("p", { className: "summary" }, line);
}

function* outcome(view, act) {
  for (const line of view.then) yield element("p", { className: "then" }, line);
  const verdict = view.down ? `The system is DOWN${view.causes.length ? ", because:" : "."}` : "The system is up.";
  yield element("p", { className: view.down ? "outcome down" : "outcome" }, verdict);
  yield* chain(view, act);
  if (view.output?.verdict) {
    yield element("p", { className: `outcome ${view.output.short ? "down" : "warned"}` }, view.output.verdict);
    yield* chain(view.output, act);
  }
  for (const { condition, holds, found } of view.expectations) {
    const text = holds ? `✓ As expected: ${condition}` : `✕ Expected ${condition}, but ${found}`;
    yield element("p", { className: holds ? "expected" : "expected down" }, text);
  }
}

export function showTimeline(view, act) {
  const steps = view.timeline.map(({ step, text, time, down, short, unexpected }) => {
    const made = button(
      `${down ? "down" : ""} ${step > view.step ? "undone" : ""}`,
      () => act.go(() => ({ step })),
      span("muted", time ? `${step} · ${time}` : step),
      span("text", text),
      ...(down ? [span("flag", "DOWN")] : short ? [span("flag", "SHORT")] : []),
      ...(unexpected ? [span("flag", "unexpected")] : []),
    );
    return element("li", {}, Object.assign(made, { ariaCurrent: step === view.step, title: text }));
  });
  refill(byId("timeline"), steps);
  byId("timeline").querySelector("[aria-current=true]").scrollIntoView({ block: "nearest", inline: "nearest" });
  const unstable = view.round ? `round ${view.round} of ${view.rounds.length}` : "event fired";
  byId("round").textContent = view.stable ? "stable" : unstable;
  byId("undo").disabled = view.step === 0 && !view.time?.waited;
  byId("redo").disabled = view.step === view.lastStep;
  byId("previous-round").disabled = view.round === 0;
  byId("next-round").disabled = byId("settle").disabled = view.stable;
}
