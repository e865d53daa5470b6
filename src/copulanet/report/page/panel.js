// The lists beside the canvas. Names enter the page only as text nodes.
"use strict";

const MOST_ROWS = 50;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function dot(colour) {
  const made = element("i", "dot");
  made.style.background = colour;
  return made;
}

function variableLink(variable, colourBy) {
  const link = element("a", "", dot(colourOf(variable, colourBy)), variable.id);
  link.href = "#network";
  link.dataset.variable = variable.index;
  return link;
}

const tableRow = (tag, cells, className) =>
  element("tr", className, ...cells.map((cell, k) => element(tag, k ? "number" : "", cell)));
const signed = (value) => (value === null ? "" : value.toFixed(2).replace("-", "−"));
const probability = (q) => (q === null ? "" : q < 1e-300 ? "<1e-300" : q < 0.001 ? q.toExponential(0) : String(q));

function fillPanel(title, notes, headings, rows) {
  const table = element("table", "", element("thead", "", tableRow("th", headings)), element("tbody", "", ...rows));
  const paragraphs = notes.filter(Boolean).map((note) => element("p", "", note));
  byId("panel").replaceChildren(element("h3", "", title), ...paragraphs, rows.length ? table : "");
  byId("panel").scrollTop = 0;
}

// `counts` holds [variable, number] entries.
function listVariables(title, heading, counts, colourBy) {
  const rows = counts.slice(0, MOST_ROWS).map(([variable, count]) =>
    tableRow("td", [variableLink(variable, colourBy), variable.module || "", count.toLocaleString("en")]));
  fillPanel(title, [], ["Variable", "Module", heading], rows);
}

function listNeighbours(chosen, shown, colourBy) {
  const facts = [
    counted(chosen.supported, "edge"),
    chosen.unsupported && counted(chosen.unsupported, "unsupported pair"),
    chosen.module && `module ${chosen.module}`,
    chosen.carriers && counted(chosen.carriers, "carrier"),
    chosen.genes && `in ${chosen.genes}`,
    chosen.reason && `no estimates: ${chosen.reason}`,
  ];
  const held = chosen.pairs.length;
  const cut = held < chosen.supported + chosen.unsupported &&
    `This page holds ${held.toLocaleString("en")} of them, including the strongest. edges.parquet has every edge.`;
  const hidden = held > shown.length && `The filters hide ${counted(held - shown.length, "pair")}.`;
  const partial = (cell) => (data.pairs.partial ? [cell] : []);
  const rows = shown.map((pair) => tableRow("td", [
    variableLink(otherEnd(pair, chosen), colourBy),
    signed(pair.rho),
    pair.ci_low === null ? "" : `${signed(pair.ci_low)} to ${signed(pair.ci_high)}`,
    probability(pair.q),
    ...partial(signed(pair.partial ?? null)),
  ], pair.supported ? "" : "unsupported"));
  const headings = ["Neighbour", "rho", "95% interval", "q", ...partial("Partial")];
  fillPanel(chosen.id, [facts.filter(Boolean).join(" · "), cut, hidden], headings, rows);
}

function fillLegend(colourBy) {
  const modules = variables.reduce((most, variable) => Math.max(most, variable.module), 0);
  const [names, colours] = colourBy === "layer"
    ? [data.layers, data.colours]
    : [Array.from({ length: modules }, (_, k) => (k ? `${k + 1}` : "module 1")), MODULE_COLOURS];
  const keys = names.slice(0, colours.length).map((name, k) => element("span", "", dot(colours[k]), name));
  if (colourBy === "module" || names.length > colours.length) {
    keys.push(element("span", "", dot(GREY), names.length > colours.length ? "other" : "no module"));
  }
  byId("legend").replaceChildren(...keys);
}
