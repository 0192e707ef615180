// Places a graph's nodes in the room that there is.

const FONT = 14,
  LINE = 16,
  MARGIN = 12,
  GAP = 22;
// At the least scale a label has 11 px.
const LEAST_SCALE = 0.8,
  SCALES = [1.15, 1, 0.9, LEAST_SCALE],
  WRAPS = [200, 150, 120, 100, 84, 70];
// Past these numbers of edges, crossings are not counted, and edges do not go around nodes.
const UNTANGLED_EDGES = 150,
  ROUTED_EDGES = 300;
const SCRIPTED = /^(.{1,12}?)([_^])\{(.{1,24})\}$/;

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT}px system-ui, sans-serif`;
const widthOf = (text) => ruler.measureText(text).width;
const most = (items, measure) => items.reduce((top, item) => Math.max(top, measure(item)), -Infinity);
const least = (items, measure) => -most(items, (item) => -measure(item));
const mean = (items, measure) => items.reduce((sum, item) => sum + measure(item), 0) / items.length;

function wrapped(name, width) {
  const lines = [""];
  const words = name
    .split(/(?<=[ _/]|,(?! ))|(?=\()/)
    .flatMap((word) => (widthOf(word) > WRAPS[1] ? [...word] : word));
  for (const word of words) {
    if (lines.at(-1) && widthOf((lines.at(-1) + word).trim()) > width) lines.push("");
    lines[lines.length - 1] += word;
  }
  return lines.map((line) => line.trim());
}

function label(nodes, width) {
  for (const node of nodes) {
    // A potential outcome may have its world above or below the line.
    const [, name = node.name, mark, script = ""] = SCRIPTED.exec(node.name) ?? [];
    const lines = wrapped(
      name.replace(
        /^([^_]+)_([0-9]+)$/,
        (_, stem, index) => stem + index.replace(/./g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]),
      ),
      width,
    );
    const w = Math.max(32, most(lines, widthOf) + widthOf(script) + 14);
    Object.assign(node, { lines, mark, script, w, h: Math.max(32, lines.length * LINE + 8) });
  }
}

// `room` is in pixels. The layout is larger than that only if its labels would be too small.
function layOut(graph, ids, room) {
  const nodes = ids.map((id) => ({
    id,
    name: graph.nodes[id],
    at: graph.positions?.[id],
    edges: [],
    ports: [],
  }));
  const byNumber = new Map(nodes.map((node) => [node.id, node]));
  const edges = ["directed", "bidirected"].flatMap((kind) =>
    graph[kind]
      .filter(([a, b]) => byNumber.has(a) && byNumber.has(b))
      .map(([a, b]) => ({ kind, tail: byNumber.get(a), head: byNumber.get(b) })),
  );
  for (const edge of edges) for (const end of [edge.tail, edge.head]) end.edges.push(edge);
  const inner = (scale) => ({ w: room.width / scale - 2 * MARGIN, h: room.height / scale - 2 * MARGIN });
  (nodes.some((node) => node.at) ? asDrawn : onGrid)(nodes, edges, inner);
  const box = bounds(nodes),
    spare = inner(LEAST_SCALE);
  const limits = {
    x: box.x + box.w / 2,
    y: box.y + box.h / 2,
    w: Math.max(box.w, spare.w),
    h: Math.max(box.h, spare.h),
  };
  const reach = ({ kind, tail, head }) => (kind === "directed" ? 0 : 1e6) + distance(tail, head);
  edges.sort((a, b) => reach(a) - reach(b));
  for (const edge of edges) route(edge, edges.length <= ROUTED_EDGES ? nodes : [], limits);
  const bends = edges.flatMap((edge) => [0.3, 0.5, 0.7].map((t) => ({ ...pointOn(edge, t), w: 0, h: 0 })));
  return { nodes, edges, box: bounds([...nodes, ...bends], MARGIN - 2) };
}

function bounds(nodes, margin = 0) {
  const x = least(nodes, (node) => node.x - node.w / 2) - margin,
    y = least(nodes, (node) => node.y - node.h / 2) - margin;
  return {
    x,
    y,
    w: most(nodes, (node) => node.x + node.w / 2) + margin - x,
    h: most(nodes, (node) => node.y + node.h / 2) + margin - y,
  };
}

// The author's positions, stretched to the room. A node that would cover another moves below it.
function asDrawn(nodes, edges, inner) {
  const placed = nodes.filter((node) => node.at);
  for (const node of nodes) {
    const near = node.edges
      .flatMap((edge) => [edge.tail, edge.head])
      .filter((other) => placed.includes(other));
    node.at ??= [0, 1].map((axis) => mean(near.length ? near : placed, (other) => other.at[axis]) - 1e-6);
  }
  const [across, down] = [0, 1].map((axis) => {
    const from = least(nodes, (node) => node.at[axis]),
      span = most(nodes, (node) => node.at[axis]) - from;
    return (node) => (span ? (node.at[axis] - from) / span : 0);
  });
  const downwards = [...nodes].sort((a, b) => down(a) - down(b)),
    roomy = 110 * Math.sqrt(nodes.length);
  const attempt = ({ scale, wrap, fill }) => {
    label(nodes, wrap);
    const { w, h } = inner(scale),
      widest = most(nodes, (node) => node.w);
    const width = Math.max(Math.min(w - widest, 2.5 * roomy), nodes.length > 30 ? roomy * 1.5 : 0);
    const height = fill * Math.min(h - most(nodes, (node) => node.h), 1.5 * roomy);
    let moved = 0;
    downwards.forEach((node, at) => {
      node.x = across(node) * width;
      const above = downwards
        .slice(0, at)
        .filter((other) => Math.abs(other.x - node.x) < (other.w + node.w + GAP) / 2);
      node.y = Math.max(
        down(node) * height,
        most(above, (other) => other.y + (other.h + node.h) / 2 + GAP - 4),
      );
      moved += node.y - down(node) * height;
    });
    const covered = (nodes.length * mean(nodes, (node) => node.w * node.h)) / (w * h);
    return (
      20 * Math.max(0, bounds(nodes).h - h) +
      moved / nodes.length +
      200 * covered +
      30 * (2 - fill - scale) -
      wrap / 40
    );
  };
  const options =
    nodes.length > 60
      ? [{ scale: 1, wrap: WRAPS[3], fill: 1 }]
      : SCALES.flatMap((scale) =>
          WRAPS.flatMap((wrap) => [1, 0.85, 0.7, 0.5].map((fill) => ({ scale, wrap, fill }))),
        );
  attempt(options.map((option) => [attempt(option), option]).sort((a, b) => a[0] - b[0])[0][1]);
}

// The largest type and longest lines that leave enough cells, and a row for each generation.
function gridFor(nodes, depth, inner) {
  const grids = SCALES.flatMap((scale) =>
    WRAPS.map((wrap) => {
      label(nodes, wrap);
      const { w, h } = inner(scale),
        cell = { w: most(nodes, (node) => node.w), h: most(nodes, (node) => node.h) };
      const count = (axis, length) =>
        Math.max(1, Math.floor((length + GAP) / Math.max(cell[axis] + GAP, 64)));
      return { wrap, cell, w, h, scale, columns: count("w", w), rows: count("h", h) };
    }),
  );
  const cells = (grid) => grid.columns * grid.rows,
    needed = Math.ceil(1.2 * nodes.length);
  const merit = (grid) =>
    Math.min(cells(grid), 2 * nodes.length) / nodes.length +
    Math.min(1, grid.rows / depth) +
    0.3 * Math.min(1, (grid.columns - 1) / 2) -
    9 * Math.max(0, needed - cells(grid));
  const grid = grids.reduce((best, other) => (merit(other) > merit(best) ? other : best));
  if (nodes.length > 30 && cells(grid) < needed) {
    grid.columns = Math.max(
      grid.columns,
      Math.ceil(Math.sqrt((2 * nodes.length * grid.cell.h) / grid.cell.w)),
    );
  }
  const ample = Math.max(depth + 1, Math.ceil((2 * nodes.length) / grid.columns));
  grid.rows = Math.max(Math.min(grid.rows, ample), Math.ceil(needed / grid.columns));
  return grid;
}

// Nodes come with causes first. Each gets a cell of a grid whose columns can be shifted by half.
function onGrid(nodes, edges, inner) {
  for (const node of nodes) {
    const causes = node.edges.filter((edge) => edge.kind === "directed" && edge.head === node);
    node.depth = Math.max(
      1,
      most(causes, (edge) => (edge.tail.depth ?? 0) + 1),
    );
  }
  const depth = most(nodes, (node) => node.depth),
    grid = gridFor(nodes, depth, inner),
    { cell, columns, rows } = grid;
  label(nodes, grid.wrap);
  const pitch = (axis, count, widest) =>
    Math.max(
      cell[axis] + GAP,
      Math.min(cell[axis] + widest, (grid[axis] - cell[axis]) / Math.max(1, count - 1)),
    );
  const step = { x: pitch("w", columns, 76) / 2, y: pitch("h", rows, 54) };
  const taken = Array.from({ length: rows }, () => []),
    slots = 2 * columns - 1;
  const put = (node, slot, row) => {
    taken[row][slot] = Object.assign(node, { slot, row, x: slot * step.x, y: row * step.y });
  };
  [...nodes]
    .sort((a, b) => a.depth - b.depth)
    .forEach((node, at) => {
      const spread = Math.floor((at * columns * rows) / nodes.length);
      put(node, 2 * (spread % columns), Math.floor(spread / columns));
    });
  // Annealing: a node moves or swaps with another, and stays there if that costs little.
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const tangled = edges.length <= UNTANGLED_EDGES && nodes.length <= 60;
  const cost = (...some) =>
    some.reduce(
      (sum, node) => sum + (node ? untidiness(node, tangled ? nodes : [], tangled ? edges : []) : 0),
      0,
    );
  const work = (1 + (2 * edges.length) / nodes.length) * (tangled ? nodes.length + edges.length : 4);
  const tries = Math.min(700 * nodes.length, 4e6 / work);
  for (let at = 0; at < tries; at++) {
    const node = nodes[Math.floor(random() * nodes.length)],
      from = [node.slot, node.row];
    const near = (own, count) =>
      Math.max(0, Math.min(count - 1, own + Math.round((random() - 0.5) * 12 * random())));
    const row = near(node.row, rows),
      wish = near(node.slot, slots);
    const other = [0, -1, 1].map((side) => taken[row][wish + side]).find((one) => one && one !== node);
    const to = [other?.slot ?? wish, row],
      before = cost(node, other);
    const move = (old, fresh) => {
      taken[old[1]][old[0]] = null;
      if (other) put(other, ...old);
      put(node, ...fresh);
    };
    move(from, to);
    if (cost(node, other) - before > -2.5 * (1 - at / tries) ** 2 * Math.log(random())) move(to, from);
  }
}

const distance = (a, b) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
const turn = (a, b, point) => (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);
const cross = (one, other) =>
  turn(one.tail, one.head, other.tail) * turn(one.tail, one.head, other.head) < 0 &&
  turn(other.tail, other.head, one.tail) * turn(other.tail, other.head, one.head) < 0;

function pierces({ tail, head }, node) {
  const w = node.w / 2 + 4,
    h = node.h / 2 + 4;
  return (
    node !== tail &&
    node !== head &&
    Math.abs(turn(tail, head, node)) < Math.abs(head.x - tail.x) * h + Math.abs(head.y - tail.y) * w &&
    Math.abs(2 * node.x - tail.x - head.x) < Math.abs(head.x - tail.x) + 2 * w &&
    Math.abs(2 * node.y - tail.y - head.y) < Math.abs(head.y - tail.y) + 2 * h
  );
}

// Edges should be short, point down, and meet neither nodes nor each other.
function untidiness(node, nodes, edges) {
  const weight = (edge) => (edge.kind === "directed" ? 1 : 0.3);
  let cost = node.edges.length ? 0 : (node.x + node.y) / 1000;
  for (const edge of node.edges) {
    const { tail, head } = edge;
    let own = (distance(tail, head) / 110) ** 2 / (1 + distance(tail, head) / 200);
    for (const other of nodes) if (pierces(edge, other)) own += 4;
    for (const other of edges) if (cross(edge, other)) own += 0.6 * weight(other);
    cost +=
      own * weight(edge) + (edge.kind !== "directed" || head.y > tail.y ? 0 : head.y === tail.y ? 2 : 5);
  }
  for (const edge of edges) if (pierces(edge, node)) cost += 4 * weight(edge);
  return cost;
}
