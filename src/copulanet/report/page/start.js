// Fills the places that the template leaves.
"use strict";

for (const place of document.querySelectorAll("[data-table]")) {
  const content = data.tables[place.dataset.table];
  const { columns } = content;
  const facts = (row) => columns.slice(2).flatMap(([heading, style], k) => (row[k + 2] === null ? [] : `${heading}: ${STYLES[style].show(row[k + 2])}`)).join(" · ");
  const open = (row) => row[0].id && row[1].id && openPair(row.slice(0, 2), facts(row), place.dataset.table === "changes" && data.groups);
  const ofPairs = columns[0]?.[1] === "variable" && columns[1]?.[1] === "variable";
  place.append(table(place.dataset.label, content, ofPairs && open));
}

const example = pairs.find((pair) => pair.supported && pair.ends[0].layer !== pair.ends[1].layer) ?? pairs.find((pair) => pair.supported && Math.abs(pair.rho) < 0.9) ?? pairs[0];
if (example) byId("example").append(pairView(example.ends));

byId("find").addEventListener("click", (event) => {
  event.preventDefault();
  goTo(byId("links"), byId("search"));
});
byId("dialog").addEventListener("click", (event) => event.target === byId("dialog") && byId("dialog").close());
byId("copy").addEventListener("click", async () => {
  getSelection().selectAllChildren(byId("paragraph"));
  try {
    await navigator.clipboard.writeText(byId("paragraph").innerText);
    byId("copied").textContent = "Copied.";
  } catch {
    byId("copied").textContent = "It is selected: press Ctrl-C or ⌘C.";
  }
});
