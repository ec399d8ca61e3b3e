// Sends what the user does to the server, and shows what it answers.

import { connectControls } from "./controls.js";
import { byId, refill, say } from "./dom.js";
import { connectFiles, forgetSequences } from "./files.js";
import { showOutput } from "./output.js";
import { eventButton, showDraws, showEvents, showExplanation, showTimeline } from "./panels.js";
import { PartPanel } from "./part.js";
import { connectClock, showClock, showPlant } from "./plant.js";
import { call, inTurn, Refusal } from "./server.js";
import { Tree, vertexAt } from "./tree.js";

const POLL_MILLISECONDS = 400;
const GONE = "The server has stopped. Run gbdmp explore again.";

let model = null;
let view = null;

const act = {
  // Resolves to whether the job was done; if not, the box `refusals` says why.
  attempt: (job, refusals = "refusal") =>
    inTurn(async () => {
      try {
        await job();
        say(refusals, []);
        return true;
      } catch (error) {
        say(refusals, [error instanceof Refusal ? error.message : GONE]);
        return false;
      }
    }),
  // The body is worked out when its turn comes, from the view as it is then.
  send: (command, body, refusals) => act.attempt(async () => show(await call(command, body())), refusals),
  go: (place) => act.send("go", () => place(view)),
  fire: (event) => act.send("fire", () => ({ event, pause: byId("pause").checked })),
  advance: (by) => act.send("advance", () => ({ by })),
  choose: (draw, state) => act.send("choose", () => ({ draw, state })),
  point: (name) => tree.point(name),
};

const tree = new Tree(byId("tree"));
const partPanel = new PartPanel(act.fire, select);

function select(name) {
  if (!partPanel.offers(name)) return;
  tree.select(name);
  partPanel.select(name);
}

async function show(answer) {
  while (answer.edition !== model?.edition) {
    showModel(await call("model"));
    if (answer.edition !== model.edition) answer = await call("view");
    select(partPanel.offer(model));
  }
  view = answer;
  view.inTurn = view.stable ? view.events.filter((event) => !event.early) : [];
  const parts = new Map(view.parts.map((part) => [part.name, part]));
  tree.colour(view, parts);
  partPanel.mark(view, parts);
  const panels = [showEvents, showDraws, showExplanation, showTimeline, showClock, showOutput, showPlant];
  for (const panel of panels) panel(view, act);
  const verdict = !view.stable ? "settling" : view.down ? "down" : "up";
  Object.assign(byId("verdict"), { className: verdict, textContent: `System ${verdict} (target ${model.target})` });
  byId("settings").textContent = view.settings;
  Object.assign(byId("drop"), { hidden: !view.borrowed.length, title: view.borrowed.join(", ") });
  say("error", view.error ? [view.error, "The last model that could be read stays on show."] : []);
  say("notices", [...view.notices, ...(view.step ? [] : view.warnings)]);
  byId("menu").hidden = true;
  document.body.dataset.revision = view.revision;
}

function showModel(answer) {
  model = answer;
  document.title = `${model.name} · gbdmp`;
  byId("name").textContent = model.name;
  byId("rate-heading").textContent = model.rateHeading;
  byId("note").textContent = model.note;
  byId("plant").hidden = !model.hasMaintenance;
  byId("output").hidden = !model.hasDemand;
  byId("clock").hidden = !model.keepsTime; // before the tree is fitted to what is left
  byId("by").defaultValue = model.usualWait;
  tree.draw(model);
  forgetSequences();
}

function clickOnTree(click) {
  if (click.detail > 1) return; // or a double click would fail a component and repair it
  const [name, menu] = [vertexAt(click), byId("menu")];
  const events = click.shiftKey ? [] : view.inTurn.filter((event) => event.component === name);
  if (events.length === 1) act.fire(events[0].text);
  else if (!events.length && !click.shiftKey && view.step === 0) changeStart(name);
  select(name);
  menu.hidden = events.length < 2;
  if (menu.hidden) return;
  refill(menu, events.map((event) => eventButton(event, act)));
  menu.style.left = `${Math.min(click.clientX, innerWidth - menu.offsetWidth)}px`;
  menu.style.top = `${Math.min(click.clientY, innerHeight - menu.offsetHeight)}px`;
}

function changeStart(name) {
  const draw = view.draws.findIndex(({ component }) => component === name);
  if (draw < 0) return;
  const states = view.draws[draw].outcomes.map(({ state }) => state);
  act.choose(draw, states[(states.indexOf(view.draws[draw].state) + 1) % states.length]);
}

let gone = false;

async function poll() {
  try {
    // A server that was started again counts from the beginning, so nothing known of the last one holds.
    if (gone) model = null;
    const answer = await call("view", { known: model ? view?.revision : null });
    if ("revision" in answer) await show(answer);
    gone = false;
  } catch (error) {
    gone = true;
    say("error", [error instanceof Refusal ? error.message : GONE]);
  }
  setTimeout(() => inTurn(poll), POLL_MILLISECONDS);
}

tree.box.addEventListener("click", clickOnTree);
tree.box.addEventListener("contextmenu", (click) => {
  if (partPanel.offers(vertexAt(click))) click.preventDefault();
  select(vertexAt(click));
});
byId("messages").onclick = ({ target }) => {
  const message = target.closest("#notices, #refusal");
  if (message && getSelection().isCollapsed) message.hidden = true;
};
byId("drop").onclick = () => act.send("drop", () => ({}));
connectControls(act, tree.viewport);
connectFiles(act);
connectClock(act);
inTurn(poll);
