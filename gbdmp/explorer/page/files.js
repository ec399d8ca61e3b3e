// Saving the timeline, and loading a scenario or a cut sequence into it.

import { button, byId, element, refill, say, span } from "./dom.js";
import { call } from "./server.js";

export function connectFiles(act) {
  const [picker, dialog] = [byId("file"), byId("sequences-dialog")];
  byId("open").onclick = () => picker.click();
  picker.onchange = () => {
    const [file] = picker.files;
    picker.value = ""; // so that the same file can be picked again
    if (file) act.send(`scenario?name=${encodeURIComponent(file.name)}`, () => file);
  };
  byId("save").onclick = () => act.attempt(async () => download(await call("save")));

  const play = async (command, body) => (await act.send(command, () => body, "dialog-refusal")) && dialog.close();
  byId("open-sequences").onclick = () => {
    say("dialog-refusal", []);
    dialog.showModal();
    if (!byId("sequences").childElementCount) search(play);
  };
  onSubmit("search", () => search(play));
  onSubmit("paste", () => play("events", { text: byId("pasted").value }));
}

export function forgetSequences() {
  byId("sequences").replaceChildren();
  byId("found").textContent = "";
}

function onSubmit(id, action) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

function download({ name, text }) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function search(play) {
  const start = byId("search").querySelector("button");
  if (start.disabled) return;
  start.disabled = true;
  forgetSequences();
  say("dialog-refusal", []);
  byId("found").textContent = "Searching. The very first search also compiles, for up to half a minute.";
  try {
    const { count, notes, sequences } = await call("sequences", { length: byId("length").valueAsNumber });
    const listed = count > sequences.length ? `; the first ${sequences.length} are listed` : "";
    byId("found").textContent = [`${count} found${listed}.`, ...notes].join(" ");
    const rows = sequences.map(({ events, probability }, index) =>
      button("row", () => play("sequence", { rank: index + 1 }), span("muted", index + 1), span("text", events), span("rate", probability)),
    );
    refill(byId("sequences"), rows);
  } catch (error) {
    forgetSequences();
    say("dialog-refusal", [error.message]);
  } finally {
    start.disabled = false;
  }
}
