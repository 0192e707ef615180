// The figure: which part of a graph it shows, how large, and its copies for paper.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const narrow = matchMedia("screen and (max-width: 900px)");
const figure = byId("figure"),
  frame = byId("graph");
const SMALL_GRAPH = 30,
  NEIGHBOURHOOD = 18,
  ZOOM = 1.3,
  PAPER = { width: 640, height: 520 };

let view = null;

// A large graph is cut down to what the scene is about, unless the whole is asked for.
function picture(scene, room, whole) {
  const graph = scene.graph ?? data.graph,
    subjects = subjectsOf(graph, scene);
  const ids =
    graph.nodes.length > SMALL_GRAPH && !whole
      ? around(graph, subjects, NEIGHBOURHOOD)
      : [...graph.nodes.keys()];
  const layout = ((graph.layouts ??= {})[[room.width, room.height, ids]] ??= layOut(graph, ids, room));
  const fitting = Math.min(room.width / layout.box.w, room.height / layout.box.h, SCALES[0]);
  const marked = layout.nodes.filter((node) => subjects.has(node.id));
  return { scene, graph, layout, fitting, marked, svg: drawGraph(graph, layout, scene) };
}

function showScene(scene) {
  if (!figure.isConnected) return;
  const count = (scene.graph ?? data.graph).nodes.length;
  byId("subject").textContent = subjectOf(scene);
  byId("scope").hidden = count <= SMALL_GRAPH;
  byId("shown").textContent = `all ${count} nodes`;
  // On a phone a step may be indented, and the frame is as tall as its picture.
  const room = narrow.matches
    ? { width: Math.min(document.body.clientWidth - 48, frame.offsetWidth - 4), height: innerHeight - 130 }
    : { width: frame.offsetWidth - 4, height: frame.offsetHeight - 4 };
  view = picture(scene, room, byId("whole").checked);
  frame.replaceChildren(view.svg);
  byId("legend").replaceChildren(...legendOf(view.svg, scene));
  const { x, y, w, h } = view.marked.length ? bounds(view.marked) : view.layout.box;
  const scale = Math.max(view.fitting, LEAST_SCALE);
  frame.style.height = narrow.matches ? `${Math.min(view.layout.box.h * scale + 4, 2 * innerHeight)}px` : "";
  zoom(scale, { x: x + w / 2, y: y + h / 2 });
}

// Brings a point of the drawing to a place in the frame. By default, the middle stays where it is.
function zoom(scale, point, place = { x: frame.clientWidth / 2, y: frame.clientHeight / 2 }) {
  const {
    svg,
    layout: { box },
  } = view;
  point ??= pointAt(place);
  view.scale = Math.min(4, Math.max(scale, view.fitting / 2));
  svg.setAttribute("width", box.w * view.scale);
  svg.setAttribute("height", box.h * view.scale);
  frame.scrollTo((point.x - box.x) * view.scale - place.x, (point.y - box.y) * view.scale - place.y);
}

function pointAt(place) {
  const { x, y } = frame.getBoundingClientRect();
  return new DOMPoint(x + place.x, y + place.y).matrixTransform(view.svg.getScreenCTM().inverse());
}

function listenToFigure() {
  byId("zoom-in").onclick = () => zoom(view.scale * ZOOM);
  byId("zoom-out").onclick = () => zoom(view.scale / ZOOM);
  byId("fit").onclick = () => zoom(view.fitting);
  byId("whole").onchange = () => showScene(view.scene);
  frame.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey) return; // A pinch on a touchpad arrives in this form too.
      event.preventDefault();
      const { x, y } = frame.getBoundingClientRect();
      zoom(view.scale * ZOOM ** (-event.deltaY / 100), null, { x: event.clientX - x, y: event.clientY - y });
    },
    { passive: false },
  );
  // A finger scrolls the frame by itself.
  frame.onpointerdown = (event) => {
    if (event.pointerType === "mouse") frame.setPointerCapture(event.pointerId);
  };
  frame.onpointermove = (event) => {
    if (event.pointerType === "mouse" && frame.hasPointerCapture(event.pointerId))
      frame.scrollBy(-event.movementX, -event.movementY);
  };
}

function printedFigure(scene) {
  const { graph, layout, fitting, svg } = picture(scene, PAPER, byId("whole").checked);
  const copy = document.createElement("figure"),
    caption = document.createElement("figcaption");
  const part =
    layout.nodes.length < graph.nodes.length
      ? `: ${layout.nodes.length} of its ${graph.nodes.length} nodes`
      : "";
  const scale = Math.min(fitting, 0.9);
  svg.setAttribute("width", layout.box.w * scale);
  svg.setAttribute("height", layout.box.h * scale);
  caption.append(`${subjectOf(scene)}${part}.`, ...legendOf(svg, scene));
  copy.className = "printed";
  copy.append(svg, caption);
  return copy;
}
