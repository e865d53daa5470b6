// The search; one variable amid its partners; and, for small data, the whole network.
"use strict";

const UNIT = 30; // Pixels to a unit of the layout, which keeps nodes 1 apart.
const ROW = 21; // Pixels between two partners.
const KINDS = {
  supported: (pair) => pair.supported,
  direct: (pair) => pair.supported && pair.direct,
  all: () => true,
  unsupported: (pair) => !pair.supported,
};
const explorer = new Graph(byId("explorer-stage"), "The network.");
const drawnPairs = pairs.filter((pair) => pair.drawn);
let chosen = data.whole ? null : (modules.size && membersOf(data.map.modules[0])[0]) || variables[0];
let waiting = false;

function passing() {
  const [kind, least, sign] = [KINDS[byId("support").value], Number(byId("threshold").value), Number(byId("sign").value)];
  const between = byId("across").checked;
  return (chosen ? chosen.pairs : drawnPairs).filter((pair) =>
    kind(pair) && Math.abs(pair.rho) >= least && pair.rho * sign >= 0 && !(between && pair.ends[0].layer === pair.ends[1].layer));
}

function findVariables(query) {
  const wanted = query.toLowerCase();
  const namesOf = ({ id, name, symbol, genes }) => [id, name, symbol ?? "", genes ?? ""].map((own) => own.toLowerCase());
  const found = variables.filter((variable) => namesOf(variable).some((own) => own.includes(wanted)));
  const exact = new Set(found.filter((variable) => namesOf(variable).includes(wanted)));
  return found.sort((a, b) => exact.has(b) - exact.has(a) || b.degree - a.degree);
}

function describe(shown) {
  const edges = shown.filter((pair) => pair.supported).length;
  const rest = shown.length - edges;
  return [(edges || !rest) && counted(edges, "edge"), rest && counted(rest, "unsupported pair")].filter(Boolean).join(" and ");
}

function whyNothing() {
  const held = chosen ? chosen.pairs : drawnPairs;
  if (!held.length) return chosen?.degree ? "There was no room in this file for these edges." : "No pair is strong enough to draw.";
  if (byId("support").value === "supported" && !held.some(KINDS.supported)) {
    return "No pair here is supported. To see the strong pairs that chance could explain, choose “Edges and unsupported pairs” under Show.";
  }
  return "No pair passes these filters.";
}

// The other layers come first, since a variable's own would bury them.
const byLayer = (shown) => data.layers.map((name, layer) => ({ name, layer, own: shown.filter((pair) => otherEnd(pair, chosen).layer === layer) }))
  .sort((a, b) => (a.layer === chosen.layer) - (b.layer === chosen.layer));

function variableList(title, entries) {
  const columns = [["Variable", "variable"], ["Module", "count"], ["Edges", "count"]];
  const rows = entries.map(([variable, count]) => [variable, variable.module || null, count]);
  return [element("h3", {}, title), rows.length ? table(title, { columns, rows }) : ""];
}

function partnerLists(shown) {
  const facts = [
    counted(chosen.degree, "edge"),
    chosen.unsupported && counted(chosen.unsupported, "unsupported pair"),
    chosen.carriers && counted(chosen.carriers, "carrier"),
    chosen.genes && `in ${chosen.genes}`,
    chosen.reason && `no estimates: ${chosen.reason}`,
  ];
  const held = chosen.pairs.filter(KINDS.supported).length;
  const twins = variables.filter((other) => other !== chosen && other.label === chosen.label).slice(0, 10);
  const layers = byLayer(shown);
  const without = layers.filter(({ own }) => !own.length).map(({ name }) => name);
  return [
    element("h3", {}, fullName(chosen)),
    element("p", {}, facts.filter(Boolean).join(" · ")),
    chosen.module > 0 && element("p", {}, "In module ", STYLES.module.show(chosen.module)),
    twins.length > 0 && element("p", {}, "Also measured as ", ...twins.flatMap((twin, k) => [k ? ", " : "", STYLES.variable.show(twin)])),
    held < chosen.degree && aside(`This page holds ${whole(held)} of its edges: the nearest in each layer, positive ones first. edges.parquet has all.`),
    ...layers.filter(({ own }) => own.length).flatMap(({ name, layer, own }) => [
      element("h4", {}, keyed(layerColour({ layer }), name)), pairTable(`${chosen.id} with ${name}`, own, chosen)]),
    shown.length > 0 && without.length > 0 && aside(`None to show in ${cut(without.join(", "), 200)}.`),
  ].filter(Boolean);
}

function updatePanel() {
  const query = byId("search").value.trim();
  const found = query && findVariables(query).map((variable) => [variable, variable.degree]);
  byId("panel").replaceChildren(...(
    found ? variableList(`${counted(found.length, "variable")} found`, found)
      : chosen ? partnerLists(passing()) : variableList("Most connected in this view", [...degreesIn(passing())])));
  if (found && !found.length) byId("panel").append(aside("It may go by another name here, or have been left out before the estimate."));
  byId("panel").scrollTop = 0;
}

// Two arcs with even vertical steps, so that every name fits. Layers take turns for the places.
function drawPartners(shown, colourOf) {
  const { clientWidth: width, clientHeight: height } = explorer.box;
  const spokes = byLayer(shown).flatMap(({ own }, order) => own.map((pair, turn) => ({ pair, turn, order })))
    .sort((a, b) => a.turn - b.turn).slice(0, 2 * Math.max(5, Math.floor((height - 110) / ROW)))
    .sort((a, b) => a.order - b.order).map(({ pair }) => pair);
  const rows = Math.ceil(spokes.length / 2);
  const places = new Map([[chosen, { x: 0, y: 0, size: 13 }], ...spokes.map((pair, k) => {
    const [side, y] = [k < rows ? 1 : -1, ((k % rows) - (rows - 1) / 2) * Math.min(3 * ROW, (height - 110) / rows)];
    return [otherEnd(pair, chosen), { x: side * 0.25 * width * Math.sqrt(1 - (y / (0.47 * height)) ** 2), y, size: 7, side }];
  })]);
  explorer.drawPairs([...places.keys()], spokes, (variable) => places.get(variable), colourOf);
}

function drawWhole(shown, colourOf) {
  const { id, x, y } = data.layouts[["supported", "direct"].includes(byId("support").value) ? "supported" : "all"];
  const places = new Map(id.map((index, k) => [index, { x: UNIT * x[k], y: -UNIT * y[k], size: 0.4 * UNIT }]));
  explorer.drawPairs([...degreesIn(shown).keys()], shown, (variable) => places.get(variable.index), colourOf);
}

function update() {
  const [shown, byModule] = [passing(), byId("colour").value === "module"];
  (chosen ? drawPartners : drawWhole)(shown, byModule ? (variable) => COLOURS[variable.module - 1] ?? GREY : layerColour);
  const members = explorer.nodes.map((node) => variableAt.get(node.id));
  const moduleKeys = COLOURS.flatMap((colour, k) => (members.some(({ module }) => module === k + 1) ? [keyed(colour, `module ${k + 1}`)] : []));
  const partly = chosen ? explorer.links.length < shown.length && `; ${explorer.links.length} are drawn`
    : drawnPairs.length < pairs.length && "; only each variable’s best are drawn";
  byId("status").textContent = `${describe(shown)} ${chosen ? `of ${chosen.label}` : `among ${counted(members.length, "variable")}`}${partly || ""}`;
  byId("legend").replaceChildren(...(byModule ? [...moduleKeys, keyed(GREY, "other or none")] : layerKeys(members)));
  byId("threshold-value").value = Number(byId("threshold").value).toFixed(2);
  Object.assign(byId("nothing"), { textContent: shown.length ? "" : whyNothing(), hidden: shown.length > 0 });
  byId("back").hidden = !chosen || !data.whole;
  updatePanel();
}

function openVariable(variable) {
  chosen = variable;
  byId("search").value = "";
  update();
  goTo(byId("explorer"), byId("panel"));
}

// A dragged slider fires faster than thousands of edges can be drawn.
function updateSoon() {
  if (waiting) return;
  waiting = true;
  requestAnimationFrame(() => {
    waiting = false;
    update();
  });
}

for (const type of ["input", "change"]) byId("filters").addEventListener(type, updateSoon);
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("search").addEventListener("input", updatePanel);
byId("search").addEventListener("keydown", (event) => {
  const query = event.target.value.trim();
  const [best] = event.key === "Enter" && query ? findVariables(query) : [];
  if (best) openVariable(best);
});
byId("explorer").addEventListener("keydown", (event) => event.key === "Escape" && data.whole && chosen && openVariable(null));
byId("back").addEventListener("click", () => openVariable(null));
byId("across").parentNode.hidden = data.layers.length < 2;
if (data.layers.length < 2 && data.whole && modules.size) byId("colour").value = "module";
update();
