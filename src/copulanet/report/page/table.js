// Tables that sort, filter and download.
"use strict";

const FIRST_ROWS = 10;
const moduleName = (number) => (modules.has(number) ? `${number} · ${modules.get(number).title}` : `${number}`);
const variableName = (cell) => (cell.id ? fullName(cell) : cell);

// `show` fills a cell. `text` is what is filtered, sorted and saved, where that is not the value.
const STYLES = {
  text: { show: String },
  count: { show: whole, number: true },
  decimal: { show: signed, number: true },
  percent: { show: (share) => `${(100 * share).toFixed(1)}%`, number: true },
  q: { show: probability, number: true },
  variable: { text: variableName, show: (cell) => (cell.id ? link(fullName(cell), () => openVariable(cell)) : variableName(cell)) },
  module: {
    text: moduleName,
    show: (number) => element("span", {},
      modules.has(number) ? link(moduleName(number), () => openModule(number)) : `${number}`,
      modules.get(number)?.locus && element("span", { className: "tag" }, "one locus?")),
  },
};

// A spreadsheet must not run a name as a formula.
function field(value) {
  if (typeof value !== "string") return value === null ? "NA" : Number.isInteger(value) ? value : Number(value.toPrecision(4));
  const text = /^'*[=@+\-\t\r]/.test(value) ? `'${value}` : value;
  return /["\t\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(name, lines) {
  const text = lines.map((cells) => `${cells.map(field).join("\t")}\n`).join("");
  const href = URL.createObjectURL(new Blob([text], { type: "text/tab-separated-values" }));
  element("a", { href, download: `${name.replace(/[^\p{L}\p{N}]+/gu, "_")}.tsv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// `columns` holds [heading, style]. With `open`, each row gets a button that calls it.
function table(label, { columns, rows, total, file }, open) {
  const styles = columns.map(([, style]) => STYLES[style]);
  const plain = (row) => styles.map((style, k) => (row[k] === null || !style.text ? row[k] : style.text(row[k])));
  const className = (k) => (styles[k].number ? "number" : "");
  const collator = new Intl.Collator("en", { numeric: true });
  let [ordered, passing, limit] = [rows, rows, FIRST_ROWS];

  function fill() {
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    passing = !words.length ? ordered : ordered.filter((row) => {
      const text = plain(row).join("\n").toLowerCase();
      return words.every((word) => text.includes(word));
    });
    body.replaceChildren(...passing.slice(0, limit).map((row) => element("tr", { className: row.faint ? "unsupported" : "" },
      ...styles.map((style, k) => element("td", { className: className(k) }, row[k] !== null && style.show(row[k]))),
      open && element("td", { className: "opens" }, link(data.values ? "Plot" : "Details", () => open(row))))));
    const shown = Math.min(limit, passing.length);
    more.hidden = shown === passing.length;
    status.textContent = (more.hidden ? counted(shown, "row") : `${whole(shown)} of ${whole(passing.length)}`)
      + (total > rows.length ? `; ${file} has all ${whole(total)}` : "");
  }

  function sortBy(k) {
    const sign = headings[k].ariaSort === "ascending" ? -1 : 1;
    headings.forEach((heading, other) => (heading.ariaSort = other !== k ? null : sign > 0 ? "ascending" : "descending"));
    const compare = styles[k].number ? (a, b) => a - b : collator.compare;
    ordered = rows.map((row) => [plain(row)[k], row])
      .sort(([a], [b]) => (a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b)))
      .map(([, row]) => row);
    fill();
  }

  const headings = columns.map(([heading], k) => element("th", { scope: "col", className: className(k) }, link(heading, () => sortBy(k))));
  const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: `Filter: ${label}`, oninput: fill, hidden: rows.length <= 5 });
  const [body, status] = [element("tbody"), element("span", { role: "status" })];
  const more = link("Show more", () => {
    limit *= 5;
    fill();
    if (more.hidden) save.focus({ preventScroll: true });
  });
  const save = link("Download", () => download(label, [columns.map(([heading]) => heading), ...passing.map(plain)]));
  fill();
  const head = element("thead", {}, element("tr", {}, ...headings, open && element("td")));
  return element("div", { className: "table" },
    element("div", { className: "tools" }, filter, status, more, save),
    element("div", { className: "scrolls" }, element("table", { ariaLabel: label }, head, body)));
}

// The tables from Python give a variable’s index, and its id in case the page has no room for it.
for (const { columns, rows } of Object.values(data.tables)) {
  columns.forEach(([, style], k) => {
    if (style === "variable") for (const row of rows) row[k] &&= variableAt.get(row[k][0]) ?? row[k][1];
  });
}

// With `from`, only the other end of each pair is named.
function pairTable(label, shown, from) {
  const ends = from ? [["Partner", "variable"]] : [["Variable", "variable"], ["With", "variable"]];
  const columns = [...ends, ["rho", "decimal"], ["95% from", "decimal"], ["to", "decimal"], ["q", "q"]];
  const rows = shown.map((pair) => Object.assign(
    [...(from ? [otherEnd(pair, from)] : pair.ends), pair.rho, pair.ci_low, pair.ci_high, pair.q],
    { pair, faint: !pair.supported }));
  return table(label, { columns, rows }, (row) => openPair(row.pair.ends));
}
