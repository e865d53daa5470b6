// The links between two layers, apart from the many within each.
"use strict";

const MOST_BETWEEN_DRAWN = 60;
const LINKS_A_VARIABLE = 8;
let betweenGraph;

function showBetween() {
  const { first, second, edges } = data.between[byId("kinds").querySelector(":checked").value];
  const joins = ({ ends: [a, b] }) => Math.min(a.layer, b.layer) === first && Math.max(a.layer, b.layer) === second;
  const held = pairs.filter((pair) => pair.supported && joins(pair));
  const shown = byId("same").checked ? held.filter(({ ends: [a, b] }) => a.label === b.label) : held;
  byId("between-table").replaceChildren(
    pairTable(`${data.layers[first]} with ${data.layers[second]}`, shown),
    held.length < edges ? aside(`This page holds ${whole(held.length)} of these edges, among them the best supported. edges.parquet has all.`) : "");
  // One mutation's many links would hide every other's.
  const used = new Map();
  const drawn = shown.filter(({ ends }) => ends.every((end) => (used.get(end) ?? 0) < LINKS_A_VARIABLE)
    && ends.map((end) => used.set(end, (used.get(end) ?? 0) + 1))).slice(0, MOST_BETWEEN_DRAWN);
  const members = [...degreesIn(drawn).keys()];
  betweenGraph.drawPairs(members, drawn);
  byId("between-key").replaceChildren(drawn.length < shown.length ? `The best ${drawn.length}, with up to ${LINKS_A_VARIABLE} for a variable. ` : "", ...layerKeys(members));
}

if (data.between.length) {
  betweenGraph = new Graph(byId("between-stage"), "Links between two layers.");
  byId("kinds").prepend(...data.between.map(({ first, second, edges, exact }, value) => element("label", {},
    element("input", { type: "radio", name: "kind", value, checked: !value }),
    ` ${data.layers[first]} × ${data.layers[second]} `, element("b", {}, `${exact ? "" : "≥ "}${whole(edges)}`))));
  byId("kinds").addEventListener("change", showBetween);
  showBetween();
}
