// The process of the selected component, the machine of the selected switch, or the selected network.

import { byId, element, refill, svgOf } from "./dom.js";
import { call } from "./server.js";
import { vertexAt } from "./tree.js";
import { Viewport } from "./viewport.js";

export class PartPanel {
  #box = byId("part");
  #choice = byId("selection");
  #viewport = new Viewport(this.#box, 1.3);
  #names = [];
  #events = new Map(); // by the vertex whose click fires it
  #view;
  #parts;
  #requests = 0;
  #drawn;
  name;

  constructor(fire, select) {
    this.#choice.onchange = () => select(this.#names[this.#choice.selectedIndex]);
    this.#box.addEventListener("click", (click) => {
      const [name, isNetwork] = [vertexAt(click), this.#parts?.get(this.#drawn)?.lost];
      if (isNetwork && click.detail > 1) return; // or a double click would fail a component and repair it
      const events = this.#events.get(name) ?? [];
      if (isNetwork && events.length !== 1) select(name);
      else if (events.length) fire(events[0].text);
    });
    byId("enlarge").onclick = ({ target }) => {
      target.ariaPressed = byId("part-panel").classList.toggle("large");
    };
  }

  // Returns the part to select: the same as before, if the model still has it.
  offer(model) {
    this.#names = model.selectable;
    refill(this.#choice, this.#names.map((name) => element("option", {}, name)));
    this.#drawn = undefined;
    return this.offers(this.name) ? this.name : this.#names[0];
  }

  offers(name) {
    return this.#names.includes(name);
  }

  async select(name) {
    if (name === this.#drawn && name === this.name) return;
    const request = ++this.#requests;
    this.name = name;
    this.#choice.selectedIndex = this.#names.indexOf(name);
    const answer = await call("part", { name }).catch((error) => ({ failure: error.message }));
    if (request !== this.#requests) return;
    if (answer.failure) this.#box.replaceChildren(element("p", { className: "muted" }, answer.failure));
    else this.#viewport.show(svgOf(answer.picture), false);
    this.#drawn = name;
    this.mark(this.#view, this.#parts);
  }

  mark(view, parts) {
    [this.#view, this.#parts] = [view, parts];
    const part = parts.get(this.#drawn);
    this.#events = new Map();
    if (!part) return;
    for (const event of view.inTurn) {
      const name = part.lost ? event.component : event.component === this.#drawn ? event.target : null;
      if (name !== null) this.#events.set(name, [...(this.#events.get(name) ?? []), event]);
    }
    Object.assign(byId("part-words"), { textContent: part.words, title: part.words });
    this.#box.dataset.state = part.look ?? "";
    const [current, lost, unreached] = [part.marked, part.lost, part.unreached].map((names) => new Set(names));
    for (const vertex of this.#box.querySelectorAll(".vertex")) {
      for (const [look, names] of Object.entries({ current, lost, unreached, fires: this.#events })) {
        vertex.classList.toggle(look, names.has(vertex.dataset.name));
      }
    }
    for (const link of this.#box.querySelectorAll(".link")) {
      const [from, to] = [link.dataset.from, link.dataset.to].map((name) => lost.has(name) || unreached.has(name));
      link.classList.toggle("unreached", from && (to || link.classList.contains("one-way")));
    }
  }
}
