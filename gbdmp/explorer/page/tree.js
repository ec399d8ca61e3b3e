// The fault tree: it is drawn once for each model, and from then on only coloured.

import { svgOf } from "./dom.js";
import { Viewport } from "./viewport.js";

export const vertexAt = (event) => event.target.closest(".vertex")?.dataset.name;

export class Tree {
  #vertices = new Map();
  #links = [];
  #selected;

  constructor(box) {
    this.box = box;
    this.viewport = new Viewport(box, 1.5);
    box.addEventListener("pointerover", (event) => this.point(vertexAt(event)));
    box.addEventListener("pointerleave", () => this.point(undefined));
  }

  draw(model) {
    const svg = svgOf(model.tree);
    this.#vertices = new Map([...svg.querySelectorAll(".vertex")].map((vertex) => [vertex.dataset.name, vertex]));
    this.#links = [...svg.querySelectorAll(".link")];
    for (const name of model.targetParts) this.#vertices.get(name)?.classList.add("target");
    this.viewport.show(svg, true);
  }

  colour(view, parts) {
    const clickable = new Set(view.inTurn.map((event) => event.component));
    for (const [name, vertex] of this.#vertices) {
      const part = parts.get(name);
      if (!part) continue;
      if (part.look) vertex.dataset.look = part.look;
      if (part.caption) vertex.querySelector(".caption").textContent = part.caption;
      vertex.querySelector("title").textContent = `${name}: ${part.words}`;
      vertex.dataset.spell = part.spell ?? "";
      vertex.classList.toggle("reduced", Boolean(part.reduced));
      vertex.classList.toggle("changed", part.changed);
      vertex.classList.toggle("fires", clickable.has(name));
    }
    for (const link of this.#links) {
      const [from, to] = [parts.get(link.dataset.from), parts.get(link.dataset.to)];
      if (!from || !to) continue; // the link of a rack is that of many parts
      const is = (kind) => link.classList.contains(kind);
      link.classList.toggle("failed", is("child") && to.failed && !to.latent);
      link.classList.toggle("unwanted", is("child") && !to.required);
      const unclaimed = is("child") && from.claims && !from.claims.includes(to.name);
      const unfired = from.failed ? is("inverted") || is("opposite") : is("trigger") || is("equal");
      link.classList.toggle("idle", unclaimed || (is("output") && !to.required) || unfired);
    }
  }

  select(name) {
    this.#vertices.get(this.#selected)?.classList.remove("selected");
    this.#selected = name;
    this.#vertices.get(name)?.classList.add("selected");
    this.point(undefined);
  }

  // Brings out a part and its links; with none, the links of the selected one.
  point(name) {
    this.box.querySelector(".pointed")?.classList.remove("pointed");
    this.#vertices.get(name)?.classList.add("pointed");
    const near = name ?? this.#selected;
    for (const link of this.#links) link.classList.toggle("near", [link.dataset.from, link.dataset.to].includes(near));
  }
}
