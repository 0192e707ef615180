// Walks the steps, opens the current one, and unfolds everything for paper.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const rows = all(".step"),
  aside = document.querySelector("aside"),
  opened = byId("current");

// Before the first step, the page shows why there is no formula.
let at = -1,
  current = null,
  pressed = null;

const typeset = (numbers) => numbers.map((n) => data.pieces[n]).join("");
const numberOf = (row) => row.id.slice("step-".length);
const sceneOf = (button) => data.scenes[button?.dataset.scene] ?? {};

function stagesAround(element) {
  const stage = element.parentElement.closest(".stage");
  return stage ? [...stagesAround(stage), stage] : [];
}

// The step's own row or, if that is folded away, the folded stage that stands for it.
const visibleFor = (index) => stagesAround(rows[index]).find((stage) => !stage.open) ?? rows[index];

function press(button) {
  pressed?.setAttribute("aria-pressed", false);
  (pressed = button)?.setAttribute("aria-pressed", true);
  // A phone has no room beside the text, so the figure goes to what it illustrates.
  if (figure.isConnected && !narrow.matches) aside.append(figure);
  else if (figure.isConnected && button?.matches(".point[data-scene]")) button.after(figure);
  else if (figure.isConnected) opened.hidden ? aside.append(figure) : opened.prepend(figure);
  showScene(sceneOf(button));
}

function select(index, button) {
  if (!rows[index]) return;
  const item = visibleFor((at = index)),
    isRow = item === rows[at];
  current?.removeAttribute("aria-current");
  current = isRow ? item : item.firstElementChild;
  current.setAttribute("aria-current", "step");
  byId("heading").textContent = `Step ${numberOf(rows[at])} of ${parseInt(numberOf(rows.at(-1)))}`;
  opened.hidden = !isRow;
  if (isRow) showStep(data.steps[at], item);
  all("#premises li").forEach((premise, n) =>
    premise.classList.toggle("used", isRow && !!data.steps[at].premises?.includes(n)),
  );
  press(button ?? (isRow ? item.querySelector("[data-scene]") : null));
}

function showStep(step, row) {
  const [comment, statement] = data.laws[step.law],
    [before, after] = (step.formulas ?? []).map(typeset);
  row.append(opened);
  row.classList.toggle("whole", !!(step.whole && step.formulas));
  byId("change").hidden = !step.formulas;
  byId("before").innerHTML = before ?? "";
  byId("after").innerHTML = after ?? "";
  byId("comment").textContent = comment;
  byId("statement").hidden = !statement;
  byId("statement").lastElementChild.textContent = statement;
}

function remember() {
  history.replaceState(null, "", `#${rows[at].id}`);
}

function go(index, button) {
  if (!rows[index]) return;
  select(index, button);
  remember();
  if (!document.activeElement.closest("nav")) current.focus({ preventScroll: true });
  current.scrollIntoView({ block: current.offsetHeight > innerHeight - 80 ? "start" : "nearest" });
}

function unfoldTo(index) {
  for (const stage of rows[index] ? stagesAround(rows[index]) : []) stage.open = true;
  return index;
}

const reveal = (index, button) => go(unfoldTo(index), button);

function walk(direction) {
  if (at < 0) return go(0);
  const item = visibleFor(at),
    inside = item === rows[at] ? [item] : all(".step", item);
  go(rows.indexOf(inside.at(direction > 0 ? -1 : 0)) + direction);
}

function fold() {
  const stage = at >= 0 && stagesAround(visibleFor(at)).pop();
  if (stage) stage.open = false;
  go(at);
}

function unfold() {
  const item = at >= 0 && visibleFor(at);
  if (item && item !== rows[at]) item.open = true;
  go(at);
}

function setAll(open) {
  for (const stage of all(".stage")) stage.open = open;
  go(at);
}

function nextGuard() {
  const guards = all(".guard[data-scene]"),
    rowOf = (guard) => rows.indexOf(guard.closest(".step"));
  const next =
    (guards.includes(pressed)
      ? guards[guards.indexOf(pressed) + 1]
      : guards.find((guard) => rowOf(guard) >= at)) ?? guards[0];
  if (next) reveal(rowOf(next), next);
}

const flagged = all(".step.wrong, .step.undecided").map((row) => rows.indexOf(row));
const nextFlagged = () => reveal(flagged.find((index) => index > at) ?? flagged[0]);

const KEYS = {
  ArrowDown: () => walk(1),
  j: () => walk(1),
  ArrowUp: () => walk(-1),
  k: () => walk(-1),
  ArrowLeft: fold,
  ArrowRight: unfold,
  Home: () => go(0),
  End: () => go(rows.length - 1),
  g: nextGuard,
  n: nextFlagged,
};

// An address may name an audited step that takes several rules.
function linked(hash) {
  const target = /^#step-[0-9.]+$/.test(hash) && byId(hash.slice(1));
  return target ? rows.indexOf(target.querySelector(".step") ?? target) : -1;
}

function onClick(event) {
  const { target } = event,
    button = target.closest("[data-scene]"),
    index = rows.indexOf(target.closest(".step"));
  const stage = target.closest(".stage > summary")?.parentElement,
    link = target.closest("a");
  if (link) {
    event.preventDefault();
    reveal(linked(link.hash));
  } else if (stage) {
    event.preventDefault();
    stage.open = !stage.open;
    go(stage.contains(rows[at]) ? at : rows.indexOf(stage.querySelector(".step")));
  } else if (index >= 0 && index !== at) {
    go(index, button);
  } else if (button) {
    press(button);
  }
}

function listenToSteps() {
  document.addEventListener("keydown", (event) => {
    const pans = event.target === frame && event.key.startsWith("Arrow") && view.scale > view.fitting;
    if (pans || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, event.key)) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  addEventListener("hashchange", () => reveal(linked(location.hash)));
  byId("previous").onclick = KEYS.ArrowUp;
  byId("next").onclick = KEYS.ArrowDown;
  byId("fold-all").onclick = () => setAll(false);
  byId("unfold-all").onclick = () => setAll(true);
  byId("next-flagged").onclick = nextFlagged;
  byId("next-flagged").hidden = !flagged.length;
  byId("fold-all").hidden = byId("unfold-all").hidden = !document.querySelector(".stage");
}

// Paper has every step, the whole formula now and then, and a figure for each fault.
function listenToPrinter() {
  let folded = [];
  addEventListener("beforeprint", () => {
    if (document.querySelector(".printed")) return;
    folded = all(".stage:not([open]), #models:not([open])");
    for (const one of folded) one.open = true;
    data.steps.forEach(
      ({ gives }, index) =>
        gives &&
        rows[index].insertAdjacentHTML(
          "beforeend",
          `<div class="printed formula gives"><span class="faint">which gives</span> ${typeset(gives)}</div>`,
        ),
    );
    if (!figure.isConnected) return;
    for (const button of all(":is(.point, .note)[data-scene]")) button.after(printedFigure(sceneOf(button)));
    if (!document.querySelector(".point[data-scene]")) aside.append(printedFigure({}));
  });
  addEventListener("afterprint", () => {
    for (const one of folded) one.open = false;
    for (const copy of all(".printed")) copy.remove();
  });
}

// It scrolls no further than it must, so that the verdict may stay in view.
function openAt(index) {
  select(unfoldTo(index));
  current.querySelector(".note")?.scrollIntoView({ block: "nearest" });
}

function start() {
  const point = document.querySelector(".point"),
    fault = rows.indexOf(document.querySelector(".step.wrong"));
  if (data.graph.nodes.length) listenToFigure();
  else figure.remove();
  if (rows.length) listenToSteps();
  else document.querySelector("main").hidden = true;
  listenToPrinter();
  document.addEventListener("click", onClick);
  // A phone's address bar changes the height at every scroll.
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width !== (width = innerWidth) || !narrow.matches) press(pressed);
  });
  if (linked(location.hash) >= 0) reveal(linked(location.hash));
  else if (fault >= 0) openAt(fault);
  else if (point || !rows.length) press(point);
  else select(unfoldTo(flagged[0]) ?? 0);
}

start();
