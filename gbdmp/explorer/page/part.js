// The process of the selected component, or the machine of the selected switch.

import { byId, element, refill, svgOf } from "./dom.js";
import { call } from "./server.js";
import { vertexAt } from "./tree.js";
import { Viewport } from "./viewport.js";

export class PartPanel {
  #box = byId("part");
  #choice = byId("selection");
  #viewport = new Viewport(this.#box, 1.3);
  #names = [];
  #events = [];
  #view;
  #parts;
  #requests = 0;
  #drawn;
  name;

  constructor(fire, select) {
    this.#choice.onchange = () => select(this.#names[this.#choice.selectedIndex]);
    this.#box.addEventListener("click", (click) => {
      const event = this.#events.find((each) => each.target === vertexAt(click));
      if (event) fire(event.text);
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
    this.#events = view.stable ? view.events.filter((event) => event.component === this.#drawn) : [];
    if (!part) return;
    Object.assign(byId("part-words"), { textContent: part.words, title: part.words });
    this.#box.dataset.state = part.look ?? "";
    for (const vertex of this.#box.querySelectorAll(".vertex")) {
      vertex.classList.toggle("current", part.marked.includes(vertex.dataset.name));
      vertex.classList.toggle("fires", this.#events.some((event) => event.target === vertex.dataset.name));
    }
  }
}
