// The variables, pairs and modules; and the making of elements, which users' text enters only as text.
"use strict";

const byId = (id) => document.getElementById(id);
const TYPES = { u1: Uint8Array, i2: Int16Array, u4: Uint32Array, f4: Float32Array, f8: Float64Array };
const data = JSON.parse(byId("data").textContent);
const GREY = "#bbbbbb";
const COLOURS = [...data.colours.slice(0, 5), "#882255", "#332288", "#999933", "#aa4499"];

function unpacked(column) {
  if (Array.isArray(column)) return column;
  const text = atob(column.base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new TYPES[column.type](bytes.buffer);
}

function rowsOf(columns) {
  const all = Object.entries(columns).map(([name, column]) => [name, unpacked(column)]);
  return Array.from(all[0][1], (_, k) => {
    const row = {};
    for (const [name, column] of all) row[name] = column[k];
    return row;
  });
}

const variables = rowsOf(data.variables);
for (const variable of variables) {
  variable.id = `${data.layers[variable.layer]}:${variable.name}`;
  variable.label = variable.symbol || variable.name;
  variable.pairs = [];
}
const variableAt = new Map(variables.map((variable) => [variable.index, variable]));
const modules = new Map(rowsOf(data.modules).map((module) => [module.number, module]));
// Edges come first, the best supported before the rest; every list made from these keeps that order.
const pairs = rowsOf(data.pairs);
for (const pair of pairs) {
  for (const name of ["rho", "ci_low", "ci_high"]) pair[name] = pair[name] > 1e4 ? null : pair[name] / 1e4;
  pair.q = 10 ** pair.log_q;
  pair.ends = [variableAt.get(pair.i), variableAt.get(pair.j)];
  for (const end of pair.ends) end.pairs.push(pair);
}

const otherEnd = (pair, variable) => pair.ends[pair.ends[0] === variable ? 1 : 0];
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const whole = (count) => WHOLE.format(count);
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const signed = (value) => value.toFixed(2).replace("-", "−");
const probability = (q) => (q < 1e-300 ? "<1e-300" : q < 0.001 ? q.toExponential(0) : q.toPrecision(2));
const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const layerColour = (variable) => data.colours[variable.layer] ?? GREY;
const fullName = (variable) => (data.layers.length > 1 ? variable.id : variable.name) + (variable.symbol ? ` (${variable.symbol})` : "");

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const link = (text, onclick) => element("button", { type: "button", className: "link", onclick }, text);
const aside = (...text) => element("p", { className: "aside" }, ...text);
const keyed = (colour, text) => element("span", { className: "keyed" }, element("i", { className: "dot", style: `background: ${colour}` }), text);

// Bring a part into view, and the keyboard with it.
function goTo(part, focus = part) {
  part.scrollIntoView();
  focus.focus({ preventScroll: true });
}

// A map from each variable of these pairs to its number of them, the highest first.
function degreesIn(shown) {
  const degrees = new Map();
  for (const pair of shown) {
    for (const end of pair.ends) degrees.set(end, (degrees.get(end) ?? 0) + 1);
  }
  return new Map([...degrees].sort((a, b) => b[1] - a[1]));
}
