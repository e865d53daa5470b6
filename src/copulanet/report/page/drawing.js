// The canvas: the whole network at its precomputed positions, or one variable amid its neighbours.
"use strict";

const UNIT = 30; // Pixels to a unit of the layout, which keeps nodes 1 apart.
const ROW = 21; // Pixels between two neighbours.
const MOST_LABELS = 16;
const FEW_NODES = 80; // Up to this many in view, every name that fits is written.
const pageStyle = getComputedStyle(document.documentElement);
const nodeSet = new vis.DataSet();
const edgeSet = new vis.DataSet();
const network = new vis.Network(byId("drawing"), { nodes: nodeSet, edges: edgeSet }, {
  physics: false,
  layout: { improvedLayout: false, randomSeed: 0 },
  nodes: { shape: "dot", borderWidth: 1, chosen: false },
  edges: { smooth: false, chosen: false },
  interaction: {
    dragNodes: false,
    tooltipDelay: 100,
    hideEdgesOnDrag: drawnPairs.length > 3000,
    keyboard: { enabled: true, bindToWindow: false, autoFocus: false },
  },
});
let placed = [];

// Each node is {variable, x, y, size}, and may have the `side` on which its label goes.
function draw(nodes, shown, opacityOf, colourBy) {
  placed = nodes;
  edgeSet.clear();
  nodeSet.clear();
  nodeSet.add(nodes.map(({ variable, x, y, size }) => ({
    id: variable.index, x, y, size, title: variable.id,
    color: { background: colourOf(variable, colourBy), border: "#ffffff" },
  })));
  const [positive, negative] = ["--positive", "--negative"].map((name) => pageStyle.getPropertyValue(name).trim());
  edgeSet.add([...shown].reverse().map((pair) => ({
    id: pair.index, from: pair.i, to: pair.j,
    width: 0.4 + 2 * pair.rho ** 2,
    dashes: !pair.supported,
    color: { color: pair.rho > 0 ? positive : negative, opacity: opacityOf(pair) },
  })));
}

function drawWhole(shown, degrees, layoutName, colourBy) {
  const { variable: members, x, y } = data.layouts[layoutName];
  const places = new Map(members.map((index, k) => [index, { x: UNIT * x[k], y: -UNIT * y[k] }]));
  const [most] = degrees.values();
  const nodes = [...degrees].map(([variable, degree]) => ({
    variable, ...places.get(variable.index), size: UNIT * (0.28 + 0.2 * Math.sqrt(degree / most)),
  }));
  // An edge is fainter the more others share its ends, as in the figures.
  const crowd = (pair) => degrees.get(pair.ends[0]) * degrees.get(pair.ends[1]);
  draw(nodes, shown, (pair) => Math.min(0.85, Math.max(0.14, 1.8 / crowd(pair) ** 0.3)), colourBy);
}

// Two arcs with even vertical steps, so that every name fits. Returns how many are drawn.
function drawNeighbours(chosen, shown, colourBy) {
  const { clientWidth: width, clientHeight: height } = byId("drawing");
  const spokes = shown.slice(0, 2 * Math.max(5, Math.floor((height - 100) / ROW)));
  const rows = Math.ceil(spokes.length / 2);
  const step = Math.min(3 * ROW, (height - 100) / rows);
  const nodes = spokes.map((pair, k) => {
    const side = k < rows ? 1 : -1;
    const y = ((k % rows) - (rows - 1) / 2) * step;
    const x = side * 0.27 * width * Math.sqrt(1 - (y / (0.47 * height)) ** 2);
    return { variable: otherEnd(pair, chosen), x, y, size: 7, side };
  });
  draw([{ variable: chosen, x: 0, y: 0, size: 13 }, ...nodes], spokes, () => 0.7, colourBy);
  return spokes.length;
}

function fitView() {
  if (!placed.length) return;
  const [xs, ys] = ["x", "y"].map((axis) => placed.map((node) => node[axis]));
  const span = (values) => Math.max(...values) - Math.min(...values);
  const middle = (values) => Math.min(...values) + span(values) / 2;
  const { clientWidth: width, clientHeight: height } = byId("drawing");
  const scale = Math.min(1, (width - 80) / span(xs), (height - 60) / span(ys));
  network.moveTo({ position: { x: middle(xs), y: middle(ys) }, scale });
}

// vis-network's own labels shrink with the zoom and cover each other. These keep their size, and
// the best connected variables in view get theirs first.
network.on("afterDrawing", (context) => {
  const { clientWidth: width, clientHeight: height } = byId("drawing");
  const ratio = context.canvas.width / width;
  const inView = placed.filter((node) => {
    const { x, y } = network.canvasToDOM(node);
    return x > 0 && x < width && y > 0 && y < height;
  });
  const crowded = inView.length > FEW_NODES;
  const room = crowded ? 24 : 2;
  const taken = [];
  context.save();
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  Object.assign(context, {
    font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round",
    lineWidth: 4, strokeStyle: "#ffffffdd", fillStyle: pageStyle.getPropertyValue("--ink"),
  });
  for (const node of inView) {
    if (crowded && taken.length >= MOST_LABELS) break;
    const { name } = node.variable;
    const text = name.length > 24 ? `${name.slice(0, 23)}…` : name;
    const [half, gap] = [context.measureText(text).width / 2, node.size * network.getScale() + 6];
    let { x, y } = network.canvasToDOM(node);
    if (node.side) {
      x += node.side * (gap + half);
    } else {
      y += gap + 2;
      const covers = (other) => Math.abs(other.x - x) < other.half + half + room && Math.abs(other.y - y) < 12 + room;
      if (taken.some(covers)) continue;
      taken.push({ x, y, half });
    }
    if (crowded && !node.side) {
      // A ring says which of the nodes around a name it belongs to.
      context.save();
      Object.assign(context, { lineWidth: 1.5, strokeStyle: context.fillStyle });
      context.beginPath();
      context.arc(x, y - gap - 2, gap - 6, 0, 2 * Math.PI);
      context.stroke();
      context.restore();
    }
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
  context.restore();
});

// A plain turn of the wheel scrolls the page, even over the canvas.
byId("drawing").addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) event.stopPropagation();
}, { capture: true, passive: true });
