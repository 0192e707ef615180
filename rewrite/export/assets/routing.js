// Bends an edge around the nodes that lie in its way.

function pointOn({ tail, control, head }, t) {
  const along = (axis) => (1 - t) ** 2 * tail[axis] + 2 * t * (1 - t) * control[axis] + t * t * head[axis];
  return { x: along("x"), y: along("y") };
}

const covers = (node, point, margin) =>
  Math.abs(point.x - node.x) < node.w / 2 + margin && Math.abs(point.y - node.y) < node.h / 2 + margin;
const angle = (node, point) => Math.atan2(point.y - node.y, point.x - node.x);

// An arrowhead that lies on another edge would seem to belong to it.
function crowding(node, control) {
  const own = angle(node, control);
  return node.ports.filter((port) => Math.cos(port - own) > 0.97).length;
}

// Takes the least bend that touches the fewest nodes, and then the fewest other edges' ends.
function route(edge, nodes, limits) {
  const { tail, head } = edge;
  const dx = head.x - tail.x,
    dy = head.y - tail.y,
    length = distance(tail, head);
  const arc = Math.min(0.5 * length, 110) + 15;
  const bends =
    edge.kind === "directed"
      ? [0, 40, -40, 80, -80, 130, -130, 190, -190]
      : [-1, 1, -1.5, 1.5, -0.5, 0.5, -2.2, 2.2, -0.2, 0.2].map((times) => times * arc);
  const samples = Math.min(60, Math.ceil(length / 10)),
    straightness = edge.kind === "directed" ? 0.002 : 0;
  const others = nodes.filter((node) => node !== tail && node !== head);
  let best = { cost: Infinity };
  for (const [along, bend] of [0.5, 0.2, 0.8].flatMap((along) => bends.map((bend) => [along, bend]))) {
    const control = {
      x: tail.x + along * dx - (bend * dy) / length,
      y: tail.y + along * dy + (bend * dx) / length,
    };
    let cost =
      0.3 * (crowding(tail, control) + crowding(head, control)) +
      straightness * Math.abs(bend) +
      Math.abs(along - 0.5);
    for (let at = 1; at < samples && cost < best.cost; at++) {
      const point = pointOn({ tail, control, head }, at / samples);
      cost += covers(limits, point, 1) ? others.some((node) => covers(node, point, 5)) : 100;
    }
    if (cost < best.cost) best = { cost, control };
    if (!cost || !nodes.length) break;
  }
  edge.control = best.control;
  for (const node of [tail, head]) node.ports.push(angle(node, edge.control));
}
