// Builds elements. Strings become text nodes, so no name is ever read as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const span = (className, text) => element("span", { className }, text);

export const button = (className, onclick, ...children) => element("button", { className, onclick }, ...children);

// Replaces the children, and keeps the keyboard's place among their buttons.
export function refill(container, children) {
  const focused = document.activeElement;
  const place = focused === container ? 0 : [...container.querySelectorAll("button")].indexOf(focused);
  const fragment = new DocumentFragment();
  for (const child of children) fragment.append(child);
  container.replaceChildren(fragment);
  if (place < 0) return;
  const buttons = container.querySelectorAll("button");
  (buttons[Math.min(place, buttons.length - 1)] ?? container).focus({ preventScroll: true });
}

export function say(id, lines) {
  const box = byId(id);
  box.hidden = !lines.length;
  box.replaceChildren(...lines.map((line) => element("p", {}, line)));
}

export function svgOf(text) {
  return document.importNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement, true);
}
