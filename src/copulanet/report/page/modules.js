// The map of modules, and one module opened.
"use strict";

const MOST_MEMBERS_DRAWN = 40;
const PARTNERS_DRAWN = 4;
const PIXELS_A_MODULE = 34; // A narrow map has room for fewer names.
let map, moduleGraph;

const membersOf = (number) => variables.filter((variable) => variable.module === number).sort((a, b) => a.hub_rank - b.hub_rank);
// Hubs go without their layers, and a gene that is a hub in two is named once.
const shortTitle = ({ title }) => [...new Set(title.split(", ").map((hub) => {
  const layer = data.layers.find((own) => hub.startsWith(`${own}:`));
  return layer ? hub.slice(layer.length + 1) : hub;
}))].join(", ");
const traitOf = (module) => module.trait && `${module.trait_rho > 0 ? "↑" : "↓"} ${module.trait}`;

function drawMap() {
  const room = Math.max(10, Math.floor(map.box.clientWidth / PIXELS_A_MODULE));
  const mapped = data.map.modules.slice(0, room).map((number) => modules.get(number));
  const isMapped = (number) => mapped.includes(modules.get(number));
  const byTrait = mapped.some((module) => module.trait);
  const kindOf = (module) => (byTrait ? module.trait : module.layers.split(", ")[0].replace(/ \d+$/, ""));
  const kinds = byTrait ? [...new Set(mapped.map(kindOf))].filter(Boolean).slice(0, COLOURS.length) : data.layers.slice(0, data.colours.length);
  const colourOf = (kind) => (byTrait ? COLOURS : data.colours)[kinds.indexOf(kind)] ?? GREY;
  const largest = Math.max(...mapped.map((module) => module.size));
  const scale = Math.min(1, map.box.clientWidth / 700);
  map.draw(
    mapped.map((module) => ({
      id: module.number, label: `${module.number} ${module.locus ? "Locus: " : ""}${shortTitle(module)}`,
      note: traitOf(module) || (module.binary && `with ${module.binary}`),
      title: [moduleName(module.number), counted(module.size, "variable"), traitOf(module)].filter(Boolean).join("\n"),
      colour: colourOf(kindOf(module)), size: 4 + 17 * scale * Math.sqrt(module.size / largest), open: () => openModule(module.number),
    })),
    data.map.links.filter(([from, to]) => isMapped(from) && isMapped(to)).map(([from, to, rho]) => ({ from, to, rho, opacity: 0.25 })));
  const used = kinds.filter((kind) => mapped.some((module) => kindOf(module) === kind));
  byId("map-key").replaceChildren(byTrait ? "Closest trait: " : "Main layer: ", ...used.map((kind) => keyed(colourOf(kind), kind)), byTrait ? keyed(GREY, "other or none") : "");
}

// The rows of one module from a table of all, whose first column is the module.
function partOf(name, heading, number) {
  const { columns, rows, file } = data.tables[name];
  const own = rows.filter((row) => row[0] === number).map((row) => row.slice(1));
  return own.length ? [element("h4", {}, heading, " ", element("small", {}, `the best supported, from ${file}`)), table(`Module ${number}: ${heading}`, { columns: columns.slice(1), rows: own })] : [];
}

function showModule(number) {
  const [module, members] = [modules.get(number), membersOf(number)];
  byId("module-title").textContent = `Module ${moduleName(number)}`;
  byId("module-facts").replaceChildren(
    `${counted(module.size, "variable")}${data.layers.length > 1 ? ` (${module.layers})` : ""}, with a stability of ${signed(module.stability)}. Hubs: `,
    ...members.slice(0, 5).flatMap((hub, k) => [k ? ", " : "", STYLES.variable.show(hub)]), ".");
  byId("module-locus").hidden = !module.locus;
  const columns = [["Member", "variable"], ["Hub rank", "count"], ["Membership", "decimal"], ["Edges", "count"]];
  const rows = members.map((member) => [member, member.hub_rank, member.membership, member.degree]);
  byId("members").replaceChildren(table(`Module ${number}: members`, { columns, rows, total: module.size, file: "modules.tsv" }));
  byId("module-tables").replaceChildren(
    ...partOf("traits", "Traits", number), ...partOf("enrichment", "Gene sets", number),
    ...partOf("variables", "Mutations and other variables outside it", number));

  // Each layer's hubs take turns, so that a module's one mutation is in the picture.
  const seen = data.layers.map(() => 0);
  const hubs = new Set(members.map((member) => [seen[member.layer]++, member]).sort(([a], [b]) => a - b).slice(0, MOST_MEMBERS_DRAWN).map(([, member]) => member));
  const inner = [...hubs].flatMap((hub) => {
    const own = hub.pairs.filter((pair) => pair.supported && hubs.has(otherEnd(pair, hub)));
    return [...own.slice(0, PARTNERS_DRAWN), ...own.filter((pair) => otherEnd(pair, hub).layer !== hub.layer).slice(0, 1)];
  });
  moduleGraph.drawPairs([...hubs], [...new Set(inner)]);
  byId("module-key").replaceChildren(`${hubs.size < module.size ? `The ${hubs.size} leading members` : "The members"}, with their best edges to each other. `, ...layerKeys([...hubs]));
}

function openModule(number) {
  showModule(number);
  goTo(byId("module"));
}

if (modules.size) {
  map = new Graph(byId("map"), "The map of modules.");
  moduleGraph = new Graph(byId("module-stage"), "The module’s network.");
  drawMap();
  showModule(data.map.modules[0]);
}
