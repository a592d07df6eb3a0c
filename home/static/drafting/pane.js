// Shows a book's pages one at a time, with marks over them. The desk's other scripts build on `window.pane`.
(() => {
  const root = document.querySelector("[data-pane]");
  const settings = JSON.parse(document.getElementById("desk-settings").textContent);
  const part = (name) => root.querySelector(`[data-${name}]`);
  const [image, overlay] = part("page").children;
  const scans = new Map(settings.pages);
  const numbers = [...scans.keys()];
  const isOn = (button) => button.getAttribute("aria-pressed") === "true";

  const pane = (window.pane = {
    root,
    part,
    overlay,
    number: settings.page,
    page: null,
    address: () => `${settings.address}${scans.get(pane.number)}/page/`,
    say: (name) => (part("status").textContent = name ? root.getAttribute(`data-text-${name}`) : ""),

    async show(number) {
      if (!scans.has(number)) return pane.say("missing");
      if (number === pane.number && pane.page) return pane.say("");
      Object.assign(pane, { number, page: null });
      part("page-number").value = number;
      delete root.dataset.shown;
      const page = await fetch(pane.address()).then((answer) => answer.json()).catch(() => null);
      if (number !== pane.number) return;
      overlay.replaceChildren();
      pane.take(page ?? { size: [1, 1], lines: [] });
      pane.page = page;
      pane.say(!page ? "failed" : !page.image ? "waiting" : !page.lines ? "unread" : page.lines.length ? "" : "blank");
      part("scroll").scrollTo(0, 0);
      pane.mark("case", settings.outline[number] ?? [], true);
      root.dataset.shown = number;
    },

    take(page) {
      pane.page = page;
      const [width, height] = page.size;
      image.hidden = !page.image;
      if (page.image) image.src = isOn(part("zoom")) ? page.whole : page.image;
      part("page").style.aspectRatio = `${width || 1} / ${height || 1}`;
      overlay.setAttribute("viewBox", `0 0 ${width} ${height}`);
      root.dispatchEvent(new CustomEvent("pane:lines", { detail: page.lines ?? [] }));
    },

    // Replaces the marks of that kind, and may bring them into view.
    mark(kind, boxes, reveal = false) {
      overlay.querySelector(`.desk-mark--${kind}`)?.remove();
      if (!boxes.length) return;
      const path = document.createElementNS(overlay.namespaceURI, "path");
      path.setAttribute("d", boxes.map(([x, y, width, height]) => `M${x} ${y}h${width}v${height}h${-width}z`).join(""));
      path.setAttribute("class", `desk-mark--${kind}`);
      overlay.append(path);
      if (!reveal) return;
      const [seen, marked] = [part("scroll"), path].map((element) => element.getBoundingClientRect());
      const away = (start, end) => (marked[start] < seen[start] || marked[end] > seen[end] ? marked[start] - seen[start] - 24 : 0);
      part("scroll").scrollBy(away("left", "right"), away("top", "bottom"));
    },

    onToggle(button, listener) {
      button.addEventListener("click", () => {
        button.setAttribute("aria-pressed", !isOn(button));
        listener(isOn(button));
      });
      listener(isOn(button));
    },

    readNumber: (text) => Number(text.normalize("NFKC").trim() || NaN),
  });

  for (const button of root.querySelectorAll("[data-turn]")) {
    const neighbour = () => numbers[numbers.indexOf(pane.number) + Number(button.dataset.turn)] ?? pane.number;
    button.addEventListener("click", () => pane.show(neighbour()));
  }
  part("page-number").addEventListener("change", ({ target }) => pane.show(pane.readNumber(target.value)));
  part("uncovered")?.addEventListener("click", () =>
    pane.show(settings.uncovered.find((number) => number > pane.number) ?? settings.uncovered[0]),
  );
  pane.onToggle(part("zoom"), (on) => {
    part("page").classList.toggle("desk-page--large", on);
    if (on && pane.page?.image) image.src = pane.page.whole;
  });

  // By the key's place, which an input method does not change.
  document.addEventListener("keydown", (event) => {
    if (!event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
    const control = [...document.querySelectorAll("[data-key]")].find(({ dataset }) => dataset.key === event.code);
    if (!control || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    if (!event.repeat || control.dataset.turn) control.click();
  });

  document.addEventListener("DOMContentLoaded", () => pane.show(settings.page));
})();
