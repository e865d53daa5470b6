// The variables and pairs, and the questions that the page asks of them.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const GREY = "#bbbbbb";
const MODULE_COLOURS = [...data.colours.slice(0, 5), "#882255", "#332288", "#999933", "#aa4499"];

function rowsOf(columns) {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, index) => {
    const row = { index };
    for (const name of names) row[name] = columns[name][index];
    return row;
  });
}

const variables = rowsOf(data.variables);
for (const variable of variables) {
  variable.id = `${data.layers[variable.layer]}:${variable.name}`;
  variable.pairs = [];
}
// Edges come first, and then the strongest; every list made from these keeps that order.
const pairs = rowsOf(data.pairs);
for (const pair of pairs) {
  pair.ends = [variables[pair.i], variables[pair.j]];
  for (const end of pair.ends) end.pairs.push(pair);
}
const drawnPairs = pairs.filter((pair) => pair.drawn);

const otherEnd = (pair, variable) => pair.ends[pair.ends[0] === variable ? 1 : 0];
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function colourOf(variable, by) {
  return (by === "layer" ? data.colours[variable.layer] : MODULE_COLOURS[variable.module - 1]) ?? GREY;
}

const KINDS = {
  supported: (pair) => pair.supported,
  direct: (pair) => pair.supported && pair.partial !== null,
  all: () => true,
  unsupported: (pair) => !pair.supported,
};

// The chosen variable stays when its own layer is off, so that its other neighbours can be seen.
function passes(pair, filters, chosen) {
  return (
    KINDS[filters.support](pair) &&
    Math.abs(pair.rho) >= filters.threshold &&
    pair.rho * filters.sign >= 0 &&
    pair.ends.every((end) => end === chosen || filters.layers[end.layer]) &&
    !(filters.between && pair.ends[0].layer === pair.ends[1].layer)
  );
}

// A map from each variable of these pairs to its number of them, the highest first.
function degreesIn(shown) {
  const degrees = new Map();
  for (const pair of shown) {
    for (const end of pair.ends) degrees.set(end, (degrees.get(end) ?? 0) + 1);
  }
  return new Map([...degrees].sort((a, b) => b[1] - a[1]));
}

function findVariables(query) {
  const wanted = query.toLowerCase();
  const isExact = (variable) => [variable.id, variable.name].some((own) => own.toLowerCase() === wanted);
  return variables
    .filter((variable) => `${variable.id}\n${variable.genes}`.toLowerCase().includes(wanted))
    .sort((a, b) => isExact(b) - isExact(a) || b.supported - a.supported);
}
