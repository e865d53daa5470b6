// One pair: its evidence, and its data as a scatterplot, as strips, or as a 2 × 2 table.
"use strict";

const [WIDTH, HEIGHT, LEFT, BOTTOM, MARGIN] = [480, 340, 64, 52, 14];
const [MISSING, FEW_LEVELS, FEW_CARRIERS, LEAST_EXPLAINED] = [255, 6, 10, 0.1];
const stored = data.values && {
  ...data.values, codes: unpacked(data.values.codes),
  scales: new Map(rowsOf({ variable: data.values.variable, low: data.values.low, step: data.values.step, log: data.values.log })
    .map((scale, row) => [scale.variable, { ...scale, row }])),
};

// A variable's values on the scale on which they are drawn; null if the page does not hold them.
function valuesOf(variable) {
  const scale = stored?.scales.get(variable.index);
  if (!scale) return null;
  const count = stored.samples.length;
  const codes = stored.codes.subarray(scale.row * count, (scale.row + 1) * count);
  return { ...scale, variable, codes, at: (sample) => scale.low + scale.step * codes[sample] };
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const rounded = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 });

function levelName({ variable, low, step, log }, code) {
  const value = low + step * code;
  if (variable.levels === 2 && low === 0 && step === 1 && !variable.coding && code < 2) return code ? "1 (carriers)" : "0";
  return rounded(log ? Math.expm1(value) : value);
}

function ticksOf(low, high, log) {
  if (log) {
    const all = [0, ...Array.from({ length: 45 }, (_, k) => [1, 2, 5][k % 3] * 10 ** Math.floor(k / 3))]
      .map((value) => [Math.log1p(value), value]).filter(([place]) => place >= low && place <= high);
    return all.length > 7 ? all.filter(([, value]) => /^[01]/.test(value)) : all;
  }
  const rough = (high - low || 1) / 6;
  const step = [1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(rough))).find((own) => own >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => Array(2).fill((first + k) * step || 0));
}

// Where each sample and each tick goes between two pixels. A variable of few values gets strips.
function axisOf(values, samples, start, end) {
  const pixel = (share) => start + share * (end - start);
  const title = cut(fullName(values.variable), 44) + (values.log ? " (log scale)" : "");
  if (values.variable.levels <= FEW_LEVELS) {
    const levels = [...new Set(samples.map((sample) => values.codes[sample]))].sort((a, b) => a - b);
    const centre = (code, shift = 0) => pixel((levels.indexOf(code) + 0.5 + shift) / levels.length);
    // Steps of an irrational size spread the samples evenly, and differently on the two axes.
    const jitter = (sample) => (((sample * (start < end ? 0.7548777 : 0.5698403)) % 1) - 0.5) * 0.5;
    const strips = levels.map((code) => ({ at: centre(code), from: centre(code, -0.32), to: centre(code, 0.32), code, own: samples.filter((sample) => values.codes[sample] === code) }));
    return { title, strips, place: (sample) => centre(values.codes[sample], jitter(sample)), ticks: strips.map(({ at, code, own }) => [at, levelName(values, code) + (start < end ? `, n = ${own.length}` : "")]) };
  }
  const all = samples.map(values.at);
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const place = (value) => pixel(0.03 + (0.94 * (value - low)) / (high - low || 1));
  const short = (value) => value.toLocaleString("en", { notation: high > 1e5 || (values.log && high > 11) ? "compact" : "standard", maximumSignificantDigits: 6 });
  return { title, place: (sample) => place(values.at(sample)), ticks: ticksOf(low, high, values.log).map(([at, value]) => [place(at), short(value)]) };
}

function plot(first, second, samples, column) {
  const floor = HEIGHT - BOTTOM;
  const [x, y] = [axisOf(first, samples, LEFT, WIDTH - MARGIN), axisOf(second, samples, floor, MARGIN)];
  const medians = (y.strips ? [] : x.strips ?? []).map(({ from, to, own }) => {
    const sorted = own.map(y.place).sort((a, b) => a - b);
    const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
    return shape("path", { d: `M${from} ${median}H${to}`, class: "median" });
  });
  return shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${y.title} against ${x.title}` },
    shape("path", { d: `M${LEFT} ${MARGIN}V${floor}H${WIDTH - MARGIN}${x.ticks.map(([at]) => `M${at} ${floor}v4`).join("")}${y.ticks.map(([at]) => `M${LEFT} ${at}h-4`).join("")}` }),
    ...x.ticks.map(([at, text]) => shape("text", { x: at, y: floor + 18 }, text)),
    ...y.ticks.map(([at, text]) => shape("text", { x: LEFT - 7, y: at + 4, class: "end" }, text)),
    shape("text", { x: (LEFT + WIDTH) / 2, y: HEIGHT - 10, class: "title" }, x.title),
    shape("text", { transform: `translate(12 ${floor / 2}) rotate(-90)`, class: "title" }, y.title),
    ...samples.map((sample) => shape("circle", {
      cx: x.place(sample), cy: y.place(sample), r: samples.length > 1000 ? 1.5 : 3, fill: COLOURS[column ? column.codes[sample] : 0] ?? GREY,
    }, shape("title", {}, stored.samples[sample]))),
    ...medians);
}

function crossTable(first, second, samples, caption) {
  const count = (a, b) => samples.filter((sample) => (first.codes[sample] > 0) === a && (second.codes[sample] > 0) === b).length;
  const cells = [false, true].map((a) => [false, true].map((b) => count(a, b)));
  const expected = ((cells[1][0] + cells[1][1]) * (cells[0][1] + cells[1][1])) / samples.length;
  const heading = (values, higher, scope) => element("th", { scope }, `${cut(values.variable.label, 20)}: ${levelName(values, higher && (values.codes.find((code) => code && code !== MISSING) ?? 1))}`);
  return element("table", { className: "cross" },
    element("caption", {}, `${caption}${whole(cells[1][1])} with both; ${expected.toFixed(1)} expected by chance`),
    element("tr", {}, element("td"), heading(second, 0, "col"), heading(second, 1, "col")),
    ...cells.map((row, a) => element("tr", {}, heading(first, a, "row"), ...row.map((cell) => element("td", {}, whole(cell))))));
}

function pairData(ends, colourBy) {
  if (!stored) return [aside("This file was written without sample-level values, so it cannot show the data.")];
  const [first, second] = [...ends].sort((a, b) => Math.min(a.levels, FEW_LEVELS + 1) - Math.min(b.levels, FEW_LEVELS + 1)).map(valuesOf);
  if (!first || !second) return [aside("There was no room in this file for this pair’s values. estimate.h5 has them.")];
  const samples = [...stored.samples.keys()].filter((sample) => first.codes[sample] !== MISSING && second.codes[sample] !== MISSING);
  if (!samples.length) return [aside("No sample in this file has both values.")];
  const binary = second.variable.levels === 2;
  const picture = element("div", { className: "picture" });
  const choice = element("select", { onchange: fill }, new Option("nothing"), ...stored.columns.map(({ name }) => new Option(name, name, false, name === colourBy)));

  function fill() {
    const column = stored.columns[choice.selectedIndex - 1];
    const levels = column?.levels.slice(0, COLOURS.length) ?? [];
    const levelOf = (sample) => (levels[column.codes[sample]] === undefined ? levels.length : column.codes[sample]);
    const parts = !column ? [] : [...levels, "other or unknown"]
      .map((name, code) => ({ name, colour: code < levels.length ? COLOURS[code] : GREY, own: samples.filter((sample) => levelOf(sample) === code) }))
      .filter(({ own }) => own.length);
    if (!binary) picture.replaceChildren(plot(first, second, samples, column), aside(...parts.map(({ name, colour }) => keyed(colour, name))));
    else if (!column) picture.replaceChildren(crossTable(first, second, samples, ""));
    else picture.replaceChildren(...parts.map(({ name, own }) => crossTable(first, second, own, `${name}: `)));
  }

  fill();
  const facts = [
    `${counted(samples.length, "sample")} with both values`,
    stored.samples.length < data.samples && `of a random ${whole(stored.samples.length)} among the ${whole(data.samples)} that the estimate used`,
    !binary && first.variable.levels <= FEW_LEVELS && second.variable.levels > FEW_LEVELS && "bars are medians",
    ...ends.map((end) => end.coding && `${end.label} is coded ${end.coding}`),
  ];
  return [
    stored.columns.length > 0 && element("label", {}, binary ? "Split by " : "Colour by ", choice), picture,
    aside(`${facts.filter(Boolean).join("; ")}.`, data.adjusted && " These values are not adjusted, whereas rho is."),
  ];
}

// The share of a variable's variance that lies between a column's levels.
function explained({ codes }, column) {
  const samples = [...codes.keys()].filter((sample) => codes[sample] !== MISSING && column.codes[sample] >= 0);
  const squares = (own) => own.reduce((sum, sample) => sum + codes[sample] ** 2, 0) - own.reduce((sum, sample) => sum + codes[sample], 0) ** 2 / (own.length || 1);
  const within = column.levels.reduce((sum, _, level) => sum + squares(samples.filter((sample) => column.codes[sample] === level)), 0);
  return 1 - within / squares(samples);
}

// A driver of either layer that accounts for a good part of both variables.
function commonCauses(ends) {
  const values = ends.map(valuesOf);
  if (!values.every(Boolean)) return [];
  return stored.columns.filter(({ drives }) => drives).flatMap((column) => {
    const shares = values.map((own) => explained(own, column));
    const [first, second] = shares.map((share) => `${Math.round(100 * share)}%`);
    return shares.every((share) => share >= LEAST_EXPLAINED) ? `${column.name} explains ${first} and ${second} of their variance, and may be part of what links them.` : [];
  });
}

function doubtsOf(ends, pair) {
  const rare = ends.filter((end) => end.levels === 2 && end.carriers < FEW_CARRIERS);
  return [
    pair && !pair.supported && "Not supported: chance could explain this estimate.",
    pair && Math.abs(pair.rho) === 1 && "An estimate of ±1 says only that no sample contradicts a perfect link.",
    ...rare.map((end) => `${end.label} has only ${counted(end.carriers, "carrier")}, so the interval may be too short.`),
    ...commonCauses(ends),
  ].filter(Boolean);
}

// `facts` stand in for the estimate, where a table has its own.
function pairView(ends, facts, colourBy) {
  const pair = ends[0].pairs.find((own) => otherEnd(own, ends[0]) === ends[1]);
  const interval = pair && pair.ci_low !== null ? ` (95% interval ${signed(pair.ci_low)} to ${signed(pair.ci_high)})` : "";
  return element("div", { className: "pair" },
    element("h3", {}, ends.map(fullName).join(" and ")),
    element("p", {}, facts ?? `rho ${signed(pair.rho)}${interval}, q\u00a0${probability(pair.q)}${pair.direct ? "; a direct link" : ""}`),
    ...doubtsOf(ends, facts ? null : pair).map((doubt) => element("p", { className: "doubt" }, doubt)),
    ...pairData(ends, colourBy));
}

function openPair(...what) {
  byId("pair").replaceChildren(pairView(...what));
  byId("dialog").showModal();
}
