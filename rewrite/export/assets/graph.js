// Draws the causal graph in layers, causes above effects. Nodes come in topological order.

const ROW = 78, GAP = 44, HALF_HEIGHT = 16, LONGEST_NAME = 24;
// With more edges than this, they are not routed around the nodes.
const ROUTED_EDGES = 600;
const SCRIPTED = /^(.+?)([_^])\{(.*)\}$/;

function svgElement(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

function shortName(name) {
  const letters = [...name.replace(/^([^_]+)_([0-9]+)$/, (_, stem, index) =>
    stem + index.replace(/./g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]))];
  return letters.length > LONGEST_NAME ? [...letters.slice(0, LONGEST_NAME - 1), "…"] : letters;
}

function layOut(graph, ids) {
  const nodes = new Map(ids.map((id) => {
    // A potential outcome may have its world above or below the line.
    const [, name = graph.nodes[id], mark, world = ""] = (graph.worlds && SCRIPTED.exec(graph.nodes[id])) || [];
    const letters = shortName(name), script = shortName(world).join("");
    const width = letters.reduce((sum, letter) => sum + (letter > "\u2e7f" ? 16 : 8.5), 6.2 * script.length);
    const half = Math.max(HALF_HEIGHT, width / 2 + 7);
    return [id, { id, label: letters.join(""), mark, script, half, parents: [], children: [], ports: [], layer: 0, x: 0 }];
  }));
  const edges = ["directed", "bidirected"].flatMap((kind) => graph[kind]
    .filter(([a, b]) => nodes.has(a) && nodes.has(b))
    .map(([a, b]) => ({ kind, tail: nodes.get(a), head: nodes.get(b) })));
  for (const { kind, tail, head } of edges) {
    if (kind === "directed") {
      head.parents.push(tail);
      tail.children.push(head);
    }
  }
  const layers = intoLayers([...nodes.values()]);
  for (const side of ["parents", "children", "parents", "children", "parents"]) {
    for (const layer of side === "parents" ? layers : [...layers].reverse()) spread(layer, side);
  }
  layers.forEach((layer, at) => layer.forEach((node) => { node.y = at * ROW; }));
  const reach = ({ kind, tail, head }) => (kind === "directed" ? 0 : 1e6) + Math.abs(head.y - tail.y);
  edges.sort((a, b) => reach(a) - reach(b));
  for (const edge of edges) route(edge, edges.length <= ROUTED_EDGES ? layers : []);
  return { nodes: [...nodes.values()], edges };
}

function intoLayers(nodes) {
  for (const node of nodes) {
    for (const child of node.children) child.layer = Math.max(child.layer, node.layer + 1);
  }
  for (const node of [...nodes].reverse()) {
    if (node.children.length) {
      node.layer = node.children.reduce((top, child) => Math.min(top, child.layer), Infinity) - 1;
    }
  }
  // A layer that is far wider than the picture is tall goes on in further rows.
  const widest = Math.max(6, Math.ceil(1.5 * Math.sqrt(nodes.length)));
  const layers = [];
  for (const node of nodes) {
    for (const parent of node.parents) node.layer = Math.max(node.layer, parent.layer + 1);
    while ((layers[node.layer] ??= []).length >= widest) node.layer += 1;
    layers[node.layer].push(node);
  }
  return layers.filter(Boolean);
}

function spread(layer, side) {
  for (const node of layer) {
    const near = node[side];
    if (near.length) node.x = near.reduce((sum, other) => sum + other.x, 0) / near.length;
  }
  layer.sort((a, b) => a.x - b.x || a.id - b.id);
  let edge = -Infinity, pushed = 0;
  for (const node of layer) {
    const x = Math.max(node.x, edge + node.half);
    pushed += x - node.x;
    node.x = x;
    edge = x + node.half + GAP;
  }
  for (const node of layer) node.x -= pushed / layer.length;
}

function pointOn({ tail, control, head }, t) {
  const along = (axis) => (1 - t) ** 2 * tail[axis] + 2 * t * (1 - t) * control[axis] + t * t * head[axis];
  return { x: along("x"), y: along("y") };
}

function covers(node, point, margin) {
  const beyond = Math.max(0, Math.abs(point.x - node.x) - node.half + HALF_HEIGHT);
  return Math.hypot(beyond, point.y - node.y) < HALF_HEIGHT + margin;
}

const angle = (node, point) => Math.atan2(point.y - node.y, point.x - node.x);

// An arrowhead that lies on another edge would seem to belong to it.
function crowding(node, control) {
  const own = angle(node, control);
  return node.ports.filter((port) => Math.cos(port - own) > 0.94).length;
}

// Takes the least bend that touches the fewest nodes, and then the fewest other edges' ends.
function route(edge, layers) {
  const { tail, head } = edge;
  const dx = head.x - tail.x, dy = head.y - tail.y, length = Math.hypot(dx, dy);
  const arc = Math.min(0.5 * length, 150) + 15;
  const bends = edge.kind === "directed"
    ? [0, 60, -60, 100, -100, 150, -150]
    : [-1, 1, -1.5, 1.5, -0.5, 0.5, -2.2, 2.2].map((times) => times * arc);
  const samples = Math.min(200, Math.ceil(length / 10));
  let best = { touches: Infinity };
  for (const bend of bends) {
    const control = { x: tail.x + dx / 2 - bend * dy / length, y: tail.y + dy / 2 + bend * dx / length };
    let touches = layers.length && 0.3 * (crowding(tail, control) + crowding(head, control));
    for (let at = 1; at < samples && layers.length; at++) {
      const point = pointOn({ tail, control, head }, at / samples);
      const row = layers[Math.round(point.y / ROW)] ?? [];
      touches += row.some((node) => node !== tail && node !== head && covers(node, point, 7));
    }
    if (touches < best.touches) best = { touches, control };
    if (!touches) break;
  }
  edge.control = best.control;
  for (const node of [tail, head]) node.ports.push(angle(node, edge.control));
}

// Where a line from a node's centre towards a point leaves the node.
function rim(node, towards) {
  const dx = towards.x - node.x, dy = towards.y - node.y, length = Math.hypot(dx, dy);
  for (let out = HALF_HEIGHT; ; out += 1) {
    const point = { x: node.x + dx * out / length, y: node.y + dy * out / length };
    if (!covers(node, point, 3)) return `${point.x},${point.y}`;
  }
}

function drawEdge(edge, sets, path) {
  const { kind, tail, head, control } = edge;
  const cut = sets.cut_in.has(head.id) || sets[kind === "directed" ? "cut_out" : "cut_in"].has(tail.id)
    || (kind === "directed" && sets.cut_from.has(tail.id) && sets.cut_to.has(head.id));
  const open = path.has(`${tail.id}${kind === "directed" ? "->" : "<->"}${head.id}`);
  const arrow = `url(#${cut || open ? "cut" : kind}-arrow)`;
  const line = svgElement("path", {
    class: `edge ${kind}${cut ? " cut" : ""}${open ? " open" : ""}`,
    d: `M${rim(tail, control)} Q${control.x},${control.y} ${rim(head, control)}`,
    "marker-start": kind === "directed" ? "none" : arrow,
    "marker-end": arrow,
  });
  if (!cut) return [line];
  const { x, y } = pointOn(edge, 0.48);
  return [line, svgElement("path", { class: "scissors", d: `M${x - 5},${y - 5} l10,10 m0,-10 l-10,10` })];
}

function drawNode(node, name, sets) {
  const role = ["left", "right", "given", "action"].find((one) => sets[one].has(node.id)) ?? "";
  const box = { x: node.x - node.half, y: node.y - HALF_HEIGHT, width: 2 * node.half, height: 2 * HALF_HEIGHT };
  return svgElement("g", { class: `node ${role}` },
    svgElement("title", {}, name),
    svgElement("rect", { ...box, rx: role === "given" || role === "action" ? 5 : HALF_HEIGHT }),
    svgElement("text", { x: node.x, y: node.y + 5 }, node.label,
      svgElement("tspan", { dy: node.mark === "^" ? -6 : 4, "font-size": 12 }, node.script)));
}

function arrowhead(kind, fill) {
  const size = { viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse" };
  return svgElement("marker", { id: `${kind}-arrow`, ...size, orient: "auto-start-reverse" },
    svgElement("path", { d: "M0,0 L10,5 L0,10 z", fill }));
}

function drawGraph(graph, { nodes, edges }, sets, path) {
  const points = [...nodes, ...edges.flatMap((edge) => [0.3, 0.5, 0.7].map((t) => pointOn(edge, t)))];
  let left = Infinity, top = Infinity, right = -Infinity, bottom = -Infinity;
  for (const { x, y, half = 0 } of points) {
    [left, right] = [Math.min(left, x - half - 20), Math.max(right, x + half + 20)];
    [top, bottom] = [Math.min(top, y - 28), Math.max(bottom, y + 28)];
  }
  const width = right - left, height = bottom - top;
  const svg = svgElement("svg",
    { viewBox: `${left} ${top} ${width} ${height}`, width, height, role: "img", "aria-label": "The causal graph" },
    svgElement("defs", {}, arrowhead("directed", "#55626f"), arrowhead("bidirected", "#7b52b3"), arrowhead("cut", "#c0271d")));
  // A large picture scrolls, as its names would be too small to read if it shrank.
  svg.classList.toggle("fitted", width < 1000 && height < 850);
  for (const edge of edges) svg.append(...drawEdge(edge, sets, path));
  for (const node of nodes) svg.append(drawNode(node, graph.nodes[node.id], sets));
  return svg;
}

// The nodes of a guard, and as many of their neighbours as there is room for.
function around(graph, sets, room) {
  const own = new Set(Object.values(sets).flatMap((set) => [...set])), chosen = new Set(own);
  for (const [a, b] of [...graph.directed, ...graph.bidirected]) {
    if (chosen.size < room && (own.has(a) || own.has(b))) chosen.add(a).add(b);
  }
  return [...chosen].sort((a, b) => a - b);
}
