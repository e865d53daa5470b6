// Reads the controls, and keeps the canvas and the panel in step with them.
"use strict";

let chosen = null;
let degrees = new Map();
let fittedTo = null;
let waiting = false;

const layerBoxes = data.layers.map((layer) => {
  const box = Object.assign(element("input"), { type: "checkbox", checked: true });
  byId("between").parentNode.before(element("label", "", box, " ", layer));
  return box;
});

function readFilters() {
  return {
    support: byId("support").value,
    threshold: Number(byId("threshold").value),
    sign: Number(byId("sign").value),
    layers: layerBoxes.map((box) => box.checked),
    between: byId("between").checked,
  };
}

const passing = () => {
  const filters = readFilters();
  return (chosen ? chosen.pairs : drawnPairs).filter((pair) => passes(pair, filters, chosen));
};

function describe(shown) {
  const edges = shown.filter((pair) => pair.supported).length;
  const rest = shown.length - edges;
  return [(edges || !rest) && counted(edges, "edge"), rest && counted(rest, "unsupported pair")]
    .filter(Boolean).join(" and ");
}

function whyNothing() {
  const held = chosen ? chosen.pairs : drawnPairs;
  if (!held.length) return "No pair is strong enough to draw.";
  if (byId("support").value === "supported" && !held.some(KINDS.supported)) {
    return "No pair here is supported. To see the strong pairs that chance could explain, choose “Edges and unsupported pairs” under Show.";
  }
  return "No pair passes these filters.";
}

function updatePanel() {
  const [query, colourBy] = [byId("search").value.trim(), byId("colour").value];
  if (query) {
    const found = findVariables(query).map((variable) => [variable, variable.supported]);
    listVariables(`${counted(found.length, "variable")} found`, "Edges", found, colourBy);
  } else if (chosen) {
    listNeighbours(chosen, passing(), colourBy);
  } else {
    listVariables(degrees.size ? "Most connected in this view" : "", "Neighbours", [...degrees], colourBy);
  }
}

function update() {
  const [shown, colourBy] = [passing(), byId("colour").value];
  const layout = ["supported", "direct"].includes(byId("support").value) ? "supported" : "all";
  if (chosen) {
    const drawn = drawNeighbours(chosen, shown, colourBy);
    const cut = drawn < shown.length ? `; the first ${drawn} are drawn` : "";
    byId("status").textContent = `${describe(shown)} of ${chosen.id}${cut}`;
  } else {
    degrees = degreesIn(shown);
    drawWhole(shown, degrees, layout, colourBy);
    byId("status").textContent = `${describe(shown)} among ${counted(degrees.size, "variable")}`;
  }
  // The view holds still while a filter thins the same layout.
  if (chosen || fittedTo !== layout) fitView();
  fittedTo = chosen || !shown.length ? null : layout;
  byId("threshold-value").value = Number(byId("threshold").value).toFixed(2);
  byId("nothing").textContent = shown.length ? "" : whyNothing();
  byId("nothing").hidden = shown.length > 0;
  byId("back").hidden = !chosen;
  fillLegend(colourBy);
  updatePanel();
}

function choose(variable) {
  chosen = variable;
  byId("search").value = "";
  update();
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
  if (best) choose(best);
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-variable]");
  if (!link) return;
  event.preventDefault();
  if (!byId("network").contains(link)) byId("network").scrollIntoView();
  choose(variables[link.dataset.variable]);
  byId("panel").focus({ preventScroll: true });
});
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
network.on("click", ({ nodes }) => nodes.length && choose(variables[nodes[0]]));
byId("back").addEventListener("click", () => {
  choose(null);
  byId("panel").focus({ preventScroll: true });
});
byId("zoom-in").addEventListener("click", () => network.moveTo({ scale: network.getScale() * 1.5 }));
byId("zoom-out").addEventListener("click", () => network.moveTo({ scale: network.getScale() / 1.5 }));
byId("zoom-fit").addEventListener("click", fitView);

network.canvas.frame.setAttribute("role", "img");
network.canvas.frame.setAttribute("aria-label", "The network. Arrow keys move it. The list beside it holds the same variables.");
byId("layers").hidden = data.layers.length < 2;
if (data.layers.length < 2 && variables.some((variable) => variable.module)) byId("colour").value = "module";
update();
