// A canvas of nodes and links. A node is {id, label, title, colour, size, open}, and may have a second
// line (`note`) and the `side` for its label; a link is {from, to, rho}, and may have `open`.
"use strict";

const FEW_NODES = 80; // Up to this many in view, every name that fits is written.
const MOST_LABELS = 16;
const PHYSICS = {
  enabled: true, solver: "forceAtlas2Based",
  forceAtlas2Based: { springLength: 60, centralGravity: 0.02 },
  stabilization: { iterations: 200, updateInterval: 200, fit: false },
};
const cssColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

class Graph {
  nodes = [];
  links = [];

  constructor(stage, description) {
    this.box = stage.querySelector(".drawing");
    this.network = new vis.Network(this.box, {}, {
      physics: false,
      layout: { improvedLayout: false, randomSeed: 0 },
      nodes: { shape: "dot", borderWidth: 1, chosen: false },
      edges: { smooth: false, chosen: false },
      interaction: { dragNodes: false, tooltipDelay: 100, keyboard: { enabled: true, bindToWindow: false, autoFocus: false } },
    });
    Object.assign(this.network.canvas.frame, { role: "img", ariaLabel: `${description} Arrow keys move it. The table holds the same.` });
    this.network.on("afterDrawing", (context) => this.label(context));
    this.network.on("stabilizationIterationsDone", () => this.spread());
    this.network.on("resize", () => requestAnimationFrame(() => this.fit()));
    this.network.on("click", ({ nodes, edges }) => {
      (nodes.length ? this.nodes.find((node) => node.id === nodes[0]) : this.links[edges[0]])?.open?.();
    });
    const zoom = (factor) => () => this.network.moveTo({ scale: this.network.getScale() * factor });
    stage.append(element("div", { className: "zoom" },
      element("button", { ariaLabel: "Zoom in", onclick: zoom(1.5) }, "+"),
      element("button", { ariaLabel: "Zoom out", onclick: zoom(1 / 1.5) }, "−"),
      element("button", { onclick: () => this.fit() }, "Fit")));
    // A plain turn of the wheel scrolls the page, even over the canvas.
    this.box.addEventListener("wheel", (event) => event.ctrlKey || event.metaKey || event.stopPropagation(), { capture: true, passive: true });
  }

  // Nodes with no x and y find their own places. The first get their labels first.
  draw(nodes, links) {
    Object.assign(this, { nodes, links, settling: nodes.length > 0 && nodes[0].x === undefined });
    const [positive, negative] = ["--positive", "--negative"].map(cssColour);
    this.network.setOptions({ physics: false, interaction: { hideEdgesOnDrag: links.length > 3000 } });
    const content = {
      nodes: nodes.map(({ id, x, y, size, title, colour }) => ({ id, x, y, size, title, color: { background: colour, border: "#ffffff" } })),
      edges: links.map(({ from, to, rho, dashes, opacity }, id) => ({
        id, from, to, dashes, width: 0.4 + 2 * rho ** 2, color: { color: rho > 0 ? positive : negative, opacity: opacity ?? 0.4 },
      })).reverse(),
    };
    this.network.setData(content);
    if (!this.settling) return this.fit();
    this.network.setOptions({ physics: PHYSICS });
    this.network.stabilize();
  }

  // Forces give a round cloud. Halfway to even ranks along each axis, it fills the canvas.
  spread() {
    if (!this.settling) return;
    const places = this.network.getPositions();
    const { clientWidth: width, clientHeight: height } = this.box;
    const reach = Math.min(1, Math.sqrt(this.nodes.length / 12));
    for (const [axis, length] of [["x", width * 0.8], ["y", height - 110]]) {
      const sorted = this.nodes.map((node) => places[node.id][axis]).sort((a, b) => a - b);
      for (const node of this.nodes) {
        const own = places[node.id][axis];
        const share = (own - sorted[0]) / (sorted.at(-1) - sorted[0] || 1) + sorted.indexOf(own) / (sorted.length - 1 || 1);
        node[axis] = (share / 2) * length * reach;
      }
    }
    this.draw(this.nodes, this.links);
  }

  fit() {
    if (!this.nodes.length || this.settling) return;
    const [xs, ys] = ["x", "y"].map((axis) => this.nodes.map((node) => node[axis]));
    const span = (values) => Math.max(...values) - Math.min(...values);
    const middle = (values) => Math.min(...values) + span(values) / 2;
    const scale = Math.min(1, (this.box.clientWidth - 60) / span(xs), (this.box.clientHeight - 60) / span(ys));
    if (scale > 0) this.network.moveTo({ position: { x: middle(xs), y: middle(ys) }, scale });
  }

  // vis-network's own labels shrink with the zoom and cover each other. These keep their size.
  label(context) {
    if (this.settling) return;
    const { clientWidth: width, clientHeight: height } = this.box;
    const ratio = context.canvas.width / width;
    const inView = this.nodes.map((node) => ({ ...node, ...this.network.canvasToDOM(node) }))
      .filter(({ x, y }) => x > 0 && x < width && y > 0 && y < height);
    const crowded = inView.length > FEW_NODES;
    const [room, taken] = [crowded ? 24 : 1, []];
    const dots = crowded ? [] : inView.map(({ x, y, size }) => ({ x, y, half: size, tall: size }));
    context.save();
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 4, strokeStyle: "#ffffffdd" });
    for (const node of inView) {
      if (crowded && taken.length >= MOST_LABELS) break;
      const lines = [node.label, node.note].filter(Boolean).map((line) => cut(line, node.side && width < 480 ? 14 : 32));
      const [half, tall] = [Math.max(...lines.map((line) => context.measureText(line).width)) / 2, 6.5 * lines.length];
      const gap = node.size * this.network.getScale() + 3;
      const [beside, below] = [[(node.side ?? 1) * (gap + half), 0], [0, gap + tall]];
      const places = (node.side ? [beside] : [below, [0, -below[1]], beside, [-beside[0], 0]])
        .map(([x, y]) => ({ x: Math.max(half, Math.min(width - half, node.x + x)), y: node.y + y, half, tall }));
      const clearOf = (boxes) => ({ x, y }) =>
        boxes.every((other) => Math.abs(other.x - x) > other.half + half + room || Math.abs(other.y - y) > other.tall + tall + room);
      const free = node.side ? places : places.filter(clearOf(taken));
      const place = free.find(clearOf(dots)) ?? free[0];
      if (!place) continue;
      taken.push(place);
      lines.forEach((line, k) => {
        context.fillStyle = cssColour(k ? "--muted" : "--ink");
        for (const write of ["strokeText", "fillText"]) context[write](line, place.x, place.y - tall + 6.5 + 13 * k);
      });
    }
    context.restore();
  }

  // `placeOf` may give a variable's x, y, size and side.
  drawPairs(members, shown, placeOf = () => ({}), colourOf = layerColour) {
    const degrees = degreesIn(shown);
    const [most] = degrees.values();
    this.draw(
      members.map((variable) => ({
        id: variable.index, label: variable.label, title: fullName(variable), colour: colourOf(variable),
        size: 5 + 6 * Math.sqrt((degrees.get(variable) ?? 0) / (most ?? 1)), open: () => openVariable(variable), ...placeOf(variable),
      })),
      // A link is fainter the more others share its ends, as in the figures.
      shown.map((pair) => ({
        from: pair.i, to: pair.j, rho: pair.rho, dashes: !pair.supported, open: () => openPair(pair.ends),
        opacity: Math.min(0.8, Math.max(0.14, 1.6 / (degrees.get(pair.ends[0]) * degrees.get(pair.ends[1])) ** 0.35)),
      })));
  }
}

const layerKeys = (members) => [...new Set(members.map((variable) => variable.layer))].sort((a, b) => a - b)
  .map((layer) => keyed(layerColour({ layer }), data.layers[layer]));
