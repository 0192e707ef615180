
// Walks the steps, and shows the current one beside the list.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const rows = [...document.querySelectorAll(".step")];
const SMALL_GRAPH = 30, NEIGHBOURHOOD = 18;
const ROLES = ["left", "right", "given", "cut_in", "cut_out", "cut_from", "cut_to", "action"];

let at = 0, guardAt = 0, current = null;

const typeset = (numbers) => numbers.map((n) => `<math>${data.pieces[n]}</math>`).join("");
const indexOf = (row) => Number(row.id.slice("step-".length)) - 1;
const stepsIn = (stage) => stage.querySelectorAll(".step");

function stagesAround(element) {
  const stage = element.parentElement.closest(".stage");
  return stage ? [...stagesAround(stage), stage] : [];
}

// The step's own row or, if that is folded away, the folded stage that stands for it.
const visibleFor = (index) => stagesAround(rows[index]).find((stage) => !stage.open) ?? rows[index];

function select(index) {
  if (!rows[index]) return;
  if (index !== at) guardAt = 0;
  at = index;
  const item = visibleFor(at);
  current?.removeAttribute("aria-current");
  current = item.matches(".step") ? item : item.firstElementChild;
  current.setAttribute("aria-current", "step");
  showStep();
}

function go(index) {
  select(index);
  current?.focus({ preventScroll: true });
  current?.scrollIntoView({ block: "nearest" });
}

function reveal(index) {
  if (!rows[index]) return;
  for (const stage of stagesAround(rows[index])) stage.open = true;
  go(index);
}

function walk(direction) {
  const item = visibleFor(at), inside = item.matches(".step") ? [item] : stepsIn(item);
  go(indexOf(inside[direction > 0 ? inside.length - 1 : 0]) + direction);
}

function fold() {
  const stage = stagesAround(visibleFor(at)).pop();
  if (stage) stage.open = false;
  go(at);
}

function unfold() {
  const item = visibleFor(at);
  if (item.matches(".stage")) item.open = true;
  go(at);
}

function setAll(open) {
  for (const stage of document.querySelectorAll(".stage")) stage.open = open;
  go(at);
}

function nextWhere(test) {
  const later = data.steps.findIndex((step, index) => index > at && test(step));
  return later < 0 ? data.steps.findIndex(test) : later;
}

function nextGuard() {
  const more = guardAt + 1 < data.steps[at].guards.length;
  guardAt = more ? guardAt + 1 : 0;
  reveal(more ? at : nextWhere((step) => step.guards.length));
}

const nextFlagged = () => reveal(nextWhere((step) => step.flag));

function showStep() {
  const step = data.steps[at], [comment, statement] = step.rule === undefined ? [] : data.rules[step.rule];
  byId("heading").textContent = `Step ${at + 1} of ${rows.length}${step.part && `, in ${step.part}`}: ${step.label}`;
  byId("heading").className = step.flag ?? "";
  byId("note").textContent = step.note ?? "";
  byId("note").className = `note ${step.flag ?? ""}`;
  byId("comment").textContent = comment ?? "";
  byId("statement").hidden = !statement;
  byId("statement").lastElementChild.textContent = statement ?? "";
  const [before, after] = (step.formulas ?? []).map(typeset);
  byId("before").innerHTML = before ?? "";
  byId("after").innerHTML = after ? `<math class="equals"><mo>=</mo></math>${after}` : "";
  byId("after").className = `formula ${step.flag ?? ""}`;
  byId("omitted").textContent = !step.formulas ? "The formula is too long to show."
    : step.partial ? "The formula is long, so only the part that changes is shown." : "";
  byId("guards").className = step.flag ?? "";
  byId("guards").replaceChildren(...step.guards.map(guardButton));
  showGraph(step);
  for (const id of ["before", "after"]) centre(byId(id), ".changed");
}

function guardButton(guard, index) {
  const button = document.createElement("button");
  button.innerHTML = `${index ? "and" : data.steps[at].word} ${typeset(guard.formula ?? [])} `;
  button.append(guard.words);
  button.title = guard.hint ?? "";
  button.setAttribute("aria-pressed", index === guardAt);
  button.onclick = () => { guardAt = index; go(at); };
  return button;
}

function showGraph(step) {
  if (!data.nodes.length) return;
  const guard = step?.guards[guardAt], graph = guard?.graph ?? data, path = new Set(step?.path);
  const sets = Object.fromEntries(ROLES.map((role) => [role, new Set(guard?.sets?.[role])]));
  sets.onPath = new Set([...path].flatMap((edge) => edge.match(/[0-9]+/g).map(Number)));
  const count = graph.nodes.length, large = count > SMALL_GRAPH;
  const ids = large && !byId("whole").checked ? around(graph, sets, NEIGHBOURHOOD) : null;
  byId("roles").hidden = !guard?.sets;
  byId("cuts").hidden = graph !== data;
  byId("worlds").hidden = byId("actions").hidden = graph === data;
  byId("confounded").hidden = !graph.bidirected.length;
  byId("path").hidden = !path.size;
  byId("scope").hidden = !large;
  byId("shown").textContent = `show all ${count} nodes` + (ids?.length ? `, not just these ${ids.length}` : "");
  const layout = ids ? layOut(graph, ids) : graph.layout ??= layOut(graph, [...graph.nodes.keys()]);
  const frame = byId("graph");
  frame.hidden = !layout.nodes.length;
  if (frame.hidden) return;
  frame.replaceChildren(drawGraph(graph, layout, sets, path));
  centre(frame, ".node.left, .edge.open");
}

function centre(frame, selector) {
  const subject = frame.querySelector(selector)?.getBoundingClientRect();
  const { x, y, width, height } = frame.getBoundingClientRect();
  if (subject) frame.scrollBy(subject.x - x - width / 2, subject.y - y - height / 2);
}

const KEYS = {
  ArrowDown: () => walk(1), j: () => walk(1),
  ArrowUp: () => walk(-1), k: () => walk(-1),
  ArrowLeft: fold, ArrowRight: unfold,
  Home: () => go(0), End: () => go(rows.length - 1),
  g: nextGuard, n: nextFlagged,
};

function followLink() {
  const linked = /^#step-([0-9]+)$/.exec(location.hash);
  if (linked) reveal(linked[1] - 1);
}

function listen() {
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, event.key)) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  byId("steps").addEventListener("click", (event) => {
    const row = event.target.closest(".step"), stage = event.target.closest("summary")?.parentElement;
    if (row) select(indexOf(row));
    if (stage) {
      event.preventDefault();
      stage.open = !stage.open;
      const first = stepsIn(stage)[0];
      select(!first || stage.contains(rows[at]) ? at : indexOf(first));
    }
  });
  window.addEventListener("hashchange", followLink);
  byId("previous").onclick = KEYS.ArrowUp;
  byId("next").onclick = KEYS.ArrowDown;
  byId("fold-all").onclick = () => setAll(false);
  byId("unfold-all").onclick = () => setAll(true);
  byId("next-flagged").onclick = nextFlagged;
  byId("next-flagged").hidden = !data.steps.some((step) => step.flag);
}

byId("whole").onchange = () => showGraph(data.steps[at]);
if (rows.length) {
  listen();
  select(0);
  followLink();
} else {
  document.querySelector("nav").hidden = byId("statement").hidden = true;
  showGraph();
}
