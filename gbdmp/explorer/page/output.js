// The bar above the tree with the capacity, the demand, the output and the storage.

import { byId, element, refill, span } from "./dom.js";

export function showOutput({ output, stable }) {
  const readings = (output?.readings ?? []).map(({ label, text, share, note, short }) =>
    element(
      "div",
      { className: short ? "short" : "" },
      span("muted", label),
      element("output", {}, text),
      ...(share === null ? [] : [element("meter", { value: share, ariaLabel: label })]),
      ...(note ? [span("muted", note)] : []),
    ),
  );
  refill(byId("output"), readings);
  byId("output").classList.toggle("settling", !stable);
}
