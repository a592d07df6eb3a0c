// The page viewer of a record. Without it, the page still shows the first scan and links to the others.

import { PageText } from "./page_text.js";
import { Stage } from "./stage.js";

const ZOOM_STEP = 1.5;
const PAN_STEP = 80;

const root = document.querySelector("[data-viewer]");
const part = (name) => root.querySelector(`.viewer__${name}`);
const tool = (action) => root.querySelector(`[data-action="${action}"]`);
const [frame, image, strip, message, text] = ["stage", "page", "strip", "message", "text"].map(part);
const pages = [...strip.querySelectorAll("a")];
const own = pages.filter((page) => "own" in page.dataset);

let current = own.find((page) => page.dataset.screen);
let rightToLeft = root.dataset.direction === "rtl";
let sharpened = null;

const isFull = () => root.classList.contains("viewer--full");
const beside = (step) => pages[pages.indexOf(current) + step];
const stepTo = (side) => (rightToLeft ? -side : side);
const stage = new Stage(frame, image, {
  onSwipe: (side) => turn(stepTo(-side)),
  onChange() {
    part("marks").style.cssText = image.style.cssText;
    sharpen();
  },
  wheelZooms: () => isFull() || document.activeElement === frame,
});
const pageText =
  part("search") &&
  new PageText(root, (number) => {
    const page = pages.find((link) => link.dataset.page === number);
    show(page);
    return Boolean(page);
  });

function show(page, { remember = true } = {}) {
  if (!page) return;
  const { screen, label, notice, width, height } = page.dataset;
  current.removeAttribute("aria-current");
  page.setAttribute("aria-current", "true");
  [current, sharpened] = [page, null];
  say(screen ? "" : notice);
  image.hidden = !screen;
  image.classList.toggle("is-restricted", !page.dataset.full);
  if (screen) {
    if (image.getAttribute("src") !== screen) image.src = screen;
    image.alt = label;
    stage.open(Number(width), Number(height), rightToLeft);
  }
  part("place").textContent = own.includes(page) ? `${label} (${own.indexOf(page) + 1}/${own.length})` : label;
  part("beyond").hidden = own.includes(page);
  for (const link of root.parentElement.querySelectorAll("[data-link]")) {
    link.href = page.dataset[link.dataset.link];
    (link.closest("li") ?? link).hidden = !page.dataset[link.dataset.link];
  }
  pageText?.show(page);
  labelArrows();
  strip.scrollBy({ left: centreOf(page) - centreOf(strip) });
  if (remember) history.replaceState(null, "", `#page-${page.dataset.page}`);
}

function turn(step) {
  show(beside(step));
}

function say(words) {
  message.textContent = words;
  message.hidden = !words;
}

function centreOf(element) {
  const box = element.getBoundingClientRect();
  return box.left + box.width / 2;
}

// The full-size JPG is fetched only once the screen-size one would look soft.
function sharpen() {
  const { full } = current.dataset;
  if (!full || sharpened || stage.zoom === 1 || stage.scale * devicePixelRatio <= 1) return;
  const loading = (sharpened = new Image());
  loading.addEventListener("load", () => {
    if (sharpened === loading) image.src = full;
  });
  loading.src = full;
}

function labelArrows() {
  for (const [action, side] of [["left", -1], ["right", 1]]) {
    const label = stepTo(side) > 0 ? root.dataset.next : root.dataset.previous;
    tool(action).title = label;
    tool(action).setAttribute("aria-label", label);
    tool(action).setAttribute("aria-disabled", String(!beside(stepTo(side))));
  }
}

function setFull(on) {
  root.classList.toggle("viewer--full", on);
  tool("full").setAttribute("aria-pressed", String(on));
  // Where the browser has no full screen for an element, as on an iPhone, the viewer just fills the window.
  if (on) root.requestFullscreen?.().catch(() => {});
  else if (document.fullscreenElement) document.exitFullscreen();
}

const actions = {
  left: () => turn(stepTo(-1)),
  right: () => turn(stepTo(1)),
  in: () => stage.zoomBy(ZOOM_STEP),
  out: () => stage.zoomBy(1 / ZOOM_STEP),
  fit: () => stage.fit(),
  rotate: () => stage.rotate(),
  full: () => setFull(!isFull()),
  direction() {
    rightToLeft = !rightToLeft;
    strip.dir = rightToLeft ? "rtl" : "ltr";
    tool("direction").setAttribute("aria-pressed", String(rightToLeft));
    show(current);
  },
  text() {
    text.hidden = !text.hidden;
    tool("text").setAttribute("aria-pressed", String(!text.hidden));
  },
};

const keys = {
  "+": actions.in,
  "=": actions.in,
  "-": actions.out,
  0: actions.fit,
  r: actions.rotate,
  f: actions.full,
  escape: () => setFull(false),
  pageup: () => turn(-1),
  pagedown: () => turn(1),
  home: () => show(own[0]),
  end: () => show(own.at(-1)),
  arrowleft: actions.left,
  arrowright: actions.right,
};
const panKeys = { arrowleft: [1, 0], arrowright: [-1, 0], arrowup: [0, 1], arrowdown: [0, -1] };

root.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey || event.altKey || (text.contains(event.target) && key !== "escape")) return;
  if (stage.zoom > 1 && key in panKeys) stage.panBy(...panKeys[key].map((way) => way * PAN_STEP));
  else if (key in keys) keys[key]();
  else return;
  event.preventDefault();
});
root.addEventListener("click", (event) => {
  const page = event.target.closest("[data-page]");
  if (page && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    show(page);
  }
  actions[event.target.closest("[data-action]")?.dataset.action]?.();
});
document.addEventListener("fullscreenchange", () => document.fullscreenElement || setFull(false));
image.addEventListener("error", () => say(root.dataset.failed));

const linkedPage = () => pages.find((page) => location.hash === `#page-${page.dataset.page}`);
addEventListener("hashchange", () => show(linkedPage()));

// 全文 can be a million characters, so the page carries it only once.
const keyed = document.querySelector(".full-text")?.textContent ?? "";
if (keyed.trim() && pageText) {
  const heading = Object.assign(document.createElement("p"), { className: "viewer__label" });
  heading.textContent = text.getAttribute("aria-label");
  text.append(heading);
}
text.append(Object.assign(document.createElement("div"), { className: "viewer__keyed", textContent: keyed }));
text.hidden = tool("text").hidden = !keyed.trim() && !pageText;
tool("direction").setAttribute("aria-pressed", String(rightToLeft));
part("bar").hidden = false;
root.classList.add("viewer--live");
show(linkedPage() ?? current, { remember: false });
if (linkedPage()) root.scrollIntoView();
