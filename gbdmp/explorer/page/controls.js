// The buttons and keys that move along the timeline, and about the tree.

import { byId } from "./dom.js";

const ZOOM = 1.3;

function closePopUps() {
  byId("menu").hidden = true;
  if (byId("enlarge").ariaPressed === "true") byId("enlarge").click();
}

export function connectControls(act, viewport) {
  const controls = [
    ["undo", ["arrowleft", "ctrl+z"], () => act.send("undo", () => ({}))],
    ["redo", ["arrowright", "ctrl+y", "ctrl+shift+z"], () => act.go((view) => ({ step: view.step + 1 }))],
    [null, ["home"], () => act.go(() => ({ step: 0 }))],
    [null, ["end"], () => act.go((view) => ({ step: view.lastStep }))],
    ["previous-round", ["p"], () => act.go((view) => ({ step: view.step, round: view.round - 1 }))],
    ["next-round", ["n"], () => act.go((view) => ({ step: view.step, round: view.round + 1 }))],
    ["settle", ["s"], () => act.go((view) => ({ step: view.step }))],
    ["random", ["r"], () => byId("random").disabled || act.fire(null)],
    ["advance", ["a"], () => byId("clock").hidden || byId("advance").disabled || act.advance(null)],
    ["zoom-in", ["+", "="], () => viewport.zoom(ZOOM)],
    ["zoom-out", ["-"], () => viewport.zoom(1 / ZOOM)],
    ["fit", ["0"], () => viewport.fit()],
    ["open-help", ["?"], () => byId("help").showModal()],
    [null, ["escape"], closePopUps],
  ];
  for (const [id, , action] of controls) if (id) byId(id).onclick = action;
  for (const close of document.querySelectorAll("dialog .close")) close.onclick = () => close.closest("dialog").close();

  addEventListener("keydown", (event) => {
    const modifiers = event.ctrlKey || event.metaKey ? `ctrl+${event.shiftKey ? "shift+" : ""}` : "";
    if (event.target === byId("by")) return;
    if (event.altKey || document.querySelector("dialog[open]") || (!modifiers && event.target.matches("select"))) return;
    const control = controls.find(([, keys]) => keys.includes(modifiers + event.key.toLowerCase()));
    if (!control) return;
    event.preventDefault();
    control[2]();
  });
}
