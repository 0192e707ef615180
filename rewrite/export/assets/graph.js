// Draws a laid-out graph with the marks of a scene, and says what the marks mean.

const NODE_ROLES = ["left", "right", "given", "action"];
const MEANINGS = {
  left: "left of ⊥",
  right: "right of ⊥",
  given: "given",
  action: "value set by an action",
  switch: "switch: where populations differ",
  cut: "cut edge",
  edges: "the path at fault",
  bidirected: "hidden common cause",
};

function svgElement(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

// Whether a node is inside its box, whose corners are round.
function holds(node, point) {
  const radius = Math.min(16, node.h / 2),
    beyond = (axis, size) => Math.max(0, Math.abs(point[axis] - node[axis]) - size / 2 + radius);
  return Math.hypot(beyond("x", node.w), beyond("y", node.h)) < radius + 2.5;
}

// The part of an edge's curve that lies between its nodes.
function trimmed(edge) {
  const leave = (node, inside) => {
    let outside = 0.5;
    for (let at = 0; at < 12; at++) {
      const t = (inside + outside) / 2;
      if (holds(node, pointOn(edge, t))) inside = t;
      else outside = t;
    }
    return outside;
  };
  const from = leave(edge.tail, 0),
    to = leave(edge.head, 1);
  const [tail, middle, head] = [from, (from + to) / 2, to].map((t) => pointOn(edge, t));
  return {
    tail,
    middle,
    head,
    control: { x: 2 * middle.x - (tail.x + head.x) / 2, y: 2 * middle.y - (tail.y + head.y) / 2 },
  };
}

function drawEdge(edge, scene) {
  const {
      kind,
      tail: { id: a },
      head: { id: b },
    } = edge,
    has = (role, id) => scene.sets?.[role]?.includes(id);
  const cut =
    has("cut_in", b) ||
    has(kind === "directed" ? "cut_out" : "cut_in", a) ||
    (kind === "directed" && has("cut_from", a) && has("cut_to", b));
  const open = scene[kind]?.some(([from, to]) => (from === a && to === b) || (from === b && to === a));
  const { tail, middle, control, head } = (edge.curve ??= trimmed(edge));
  const arrow = (tip) =>
    svgElement("polygon", {
      points: "1,0 -9,-4 -9,4",
      transform: `translate(${tip.x},${tip.y}) rotate(${(angle(control, tip) * 180) / Math.PI})`,
    });
  return svgElement(
    "g",
    { class: `edge ${kind}${cut ? " cut" : ""}${open ? " open" : ""}` },
    svgElement("path", {
      class: "line",
      d: `M${tail.x},${tail.y} Q${control.x},${control.y} ${head.x},${head.y}`,
    }),
    ...(kind === "directed" ? [head] : [tail, head]).map(arrow),
    ...(cut ? [scissors(middle)] : []),
  );
}

const scissors = ({ x, y }) =>
  svgElement("path", { class: "scissors", d: `M${x - 4},${y - 4} l8,8 m0,-8 l-8,8` });
const corners = (roles) => (roles.includes("switch") ? 0 : /given|action/.test(roles) ? 4 : 16);

function drawNode(node, graph, scene) {
  const { x, y, w, h, lines, mark, script } = node;
  const roles = `${NODE_ROLES.find((role) => scene.sets?.[role]?.includes(node.id)) ?? ""}${graph.switches.includes(node.id) ? " switch" : ""}`;
  const texts = lines.map((line, at) =>
    svgElement("text", { x, y: y + 5 + (at - (lines.length - 1) / 2) * LINE }, line),
  );
  if (script) texts.at(-1).append(svgElement("tspan", { dy: mark === "^" ? -6 : 5 }, script));
  return svgElement(
    "g",
    { class: `node ${roles}` },
    svgElement("title", {}, node.name),
    svgElement("rect", { x: x - w / 2, y: y - h / 2, width: w, height: h, rx: corners(roles) }),
    ...texts,
  );
}

function drawGraph(graph, { nodes, edges, box }, scene) {
  const drawn = edges.map((edge) => drawEdge(edge, scene)),
    painted = drawn.filter((edge) => edge.matches(".open"));
  const svg = svgElement("svg", {
    viewBox: `${box.x} ${box.y} ${box.w} ${box.h}`,
    role: "img",
    "aria-label": subjectOf(scene),
  });
  svg.classList.toggle("marked", painted.length > 0);
  for (const element of [...drawn, ...painted, ...nodes.map((node) => drawNode(node, graph, scene))])
    svg.append(element);
  return svg;
}

const subjectOf = (scene) =>
  scene.legend?.graph ?? (scene.graph ? "The graph of the potential outcomes" : "The causal graph");

// An entry for each kind of mark that the drawing has.
function legendOf(svg, scene) {
  const line = svgElement("path", { class: "line", d: "M0,7 h20" });
  const samples = [
    ...[...NODE_ROLES, "switch"].map((role) => [
      role,
      `node ${role}`,
      svgElement("rect", { x: 6, y: 2, width: 11, height: 11, rx: corners(role) / 2 }),
    ]),
    ["edges", "edge open", line],
    ["cut", "edge cut", line, scissors({ x: 10, y: 7 })],
    ["bidirected", "edge bidirected", line],
  ];
  return samples
    .filter(([, classes]) => svg.querySelector(`.${classes.replace(" ", ".")}`))
    .map(([key, classes, ...shapes]) => {
      const entry = document.createElement("span"),
        shape = svgElement("g", { class: classes }, ...shapes.map((one) => one.cloneNode()));
      entry.append(svgElement("svg", { width: 20, height: 14 }, shape), scene.legend?.[key] ?? MEANINGS[key]);
      return entry;
    });
}

// The nodes that a scene is about, or else those that the claim names.
function subjectsOf(graph, scene) {
  const own = [
    ...NODE_ROLES.flatMap((role) => scene.sets?.[role] ?? []),
    ...[scene.directed, scene.bidirected].flatMap((edges) => edges ?? []).flat(),
  ];
  return new Set(own.length ? own : graph.named);
}

// Those nodes, and as many of their neighbours as there is room for.
function around(graph, own, room) {
  const chosen = new Set(own.size ? own : [0]);
  for (const [a, b] of [...graph.directed, ...graph.bidirected]) {
    if (chosen.size < room && (own.has(a) || own.has(b))) chosen.add(a).add(b);
  }
  return [...chosen].sort((a, b) => a - b);
}
