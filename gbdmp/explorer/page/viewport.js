// Shows one SVG picture in a box, with pan and zoom.

const MARGIN = 10;
const DRAG_THRESHOLD = 4;
const [LEAST_SCALE, MOST_SCALE] = [0.005, 6];

export class Viewport {
  #box;
  #largestFit;
  #picture = null;
  #x = 0;
  #y = 0;
  #scale = 1;
  #fitted = true;
  #pointers = new Map();
  #dragged = false;

  constructor(box, largestFit) {
    this.#box = box;
    this.#largestFit = largestFit;
    new ResizeObserver(() => (this.#fitted ? this.fit() : this.#apply())).observe(box);
    box.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    box.addEventListener("pointerdown", (event) => this.#press(event));
    addEventListener("pointermove", (event) => this.#move(event));
    for (const ending of ["pointerup", "pointercancel"]) {
      addEventListener(ending, (event) => this.#pointers.delete(event.pointerId));
    }
    // The end of a drag is no click.
    box.addEventListener("click", (event) => this.#dragged && event.stopImmediatePropagation(), true);
  }

  // A new picture keeps the user's own pan and zoom, if asked to.
  show(svg, keepPlace) {
    this.#picture = { svg, width: Number(svg.getAttribute("width")), height: Number(svg.getAttribute("height")) };
    this.#box.replaceChildren(svg);
    if (keepPlace && !this.#fitted) this.#apply();
    else this.fit();
  }

  fit() {
    if (!this.#picture) return;
    const { width, height } = this.#picture;
    const [across, down] = [this.#box.clientWidth, this.#box.clientHeight];
    const scale = Math.min((across - MARGIN) / width, (down - MARGIN) / height, this.#largestFit);
    this.#scale = Math.max(scale, LEAST_SCALE);
    this.#x = (across - width * this.#scale) / 2;
    this.#y = (down - height * this.#scale) / 2;
    this.#fitted = true;
    this.#apply();
  }

  zoom(factor, x = this.#box.clientWidth / 2, y = this.#box.clientHeight / 2) {
    const change = Math.min(Math.max(this.#scale * factor, LEAST_SCALE), MOST_SCALE) / this.#scale;
    this.#scale *= change;
    this.#pan((x - this.#x) * (1 - change), (y - this.#y) * (1 - change));
  }

  #pan(right, down) {
    this.#x += right;
    this.#y += down;
    this.#fitted = false;
    this.#apply();
  }

  #apply() {
    const view = [-this.#x, -this.#y, this.#box.clientWidth, this.#box.clientHeight];
    this.#picture?.svg.setAttribute("viewBox", view.map((length) => length / this.#scale).join(" "));
  }

  #zoomAt(factor, { clientX, clientY }) {
    const { left, top } = this.#box.getBoundingClientRect();
    this.zoom(factor, clientX - left, clientY - top);
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 20);
    this.#zoomAt(Math.exp(-pixels / 500), event);
  }

  #press(event) {
    this.#dragged = false;
    if (event.button === 0) this.#pointers.set(event.pointerId, event);
  }

  #move(event) {
    const last = this.#pointers.get(event.pointerId);
    const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    if (!last || (!this.#dragged && distance(event, last) < DRAG_THRESHOLD)) return;
    this.#dragged = true;
    this.#pointers.set(event.pointerId, event);
    const other = [...this.#pointers.values()].find((pointer) => pointer !== event);
    if (other) this.#zoomAt(distance(event, other) / (distance(last, other) || 1), other);
    else this.#pan(event.clientX - last.clientX, event.clientY - last.clientY);
  }
}
