// Joins the page to the entry form: it follows the page numbers, and words dragged over go into the field.
(() => {
  const { pane, entry } = window;
  const TYPED_IN = "textarea, input[type=text]";
  let field = entry.field("summary");

  entry.root.addEventListener("focusin", ({ target }) => {
    if (!target.closest("dialog")) field = target.matches(TYPED_IN) ? target : null;
  });

  for (const name of ["first_page", "last_page"]) {
    const input = entry.field(name);
    const follow = () => input.value && pane.show(pane.readNumber(input.value));
    let timer;
    input.addEventListener("focus", follow);
    input.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(follow, 250);
    });
    pane.root.querySelector(`[data-sets=${name}]`).addEventListener("click", () => {
      entry.set(input, String(pane.number).padStart(4, "0"));
    });
  }

  const characters = () =>
    (pane.page?.lines ?? []).flatMap((line, row) => [...line.text].map((text, at) => ({ text, row, box: line.boxes[at] })));

  function nearest(all, event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(pane.overlay.getScreenCTM().inverse());
    const distances = all.map(({ box: [left, top, width, height] }) => Math.hypot(left + width / 2 - x, top + height / 2 - y));
    return distances.indexOf(distances.reduce((least, distance) => Math.min(least, distance)));
  }

  // Through the browser's own editing, so that Ctrl+Z takes it back.
  function put(chosen, adds) {
    if (!field) return pane.say("no-field");
    const keepsLines = field.name === "full_text";
    const joined = chosen.map(({ text, row }, at) => (keepsLines && at && row !== chosen[at - 1].row ? `\n${text}` : text));
    field.focus({ preventScroll: true });
    if (adds) field.setSelectionRange(field.value.length, field.value.length);
    else field.select();
    document.execCommand("insertText", false, joined.join("").replace(/(?<![!-~]) | (?![!-~])/g, ""));
    field.closest("[data-slot]").querySelector("[data-chips]")?.chips.commit();
    pane.say("");
  }

  // A finger scrolls the page instead.
  pane.overlay.addEventListener("pointerdown", (down) => {
    const all = characters();
    if (down.button || down.pointerType === "touch" || !all.length) return;
    down.preventDefault();
    const start = nearest(all, down);
    const dragging = new AbortController();
    const on = (type, listener) => pane.overlay.addEventListener(type, listener, { signal: dragging.signal });
    let chosen = [];
    pane.overlay.setPointerCapture(down.pointerId);
    on("pointermove", (move) => {
      if (!chosen.length && Math.hypot(move.clientX - down.clientX, move.clientY - down.clientY) < 4) return;
      const end = nearest(all, move);
      chosen = all.slice(Math.min(start, end), Math.max(start, end) + 1);
      pane.mark("chosen", chosen.map(({ box }) => box));
    });
    on("pointerup", (up) => chosen.length && put(chosen, up.shiftKey));
    on("lostpointercapture", () => dragging.abort());
  });

  // The cataloguer starts in 案由, since the book has filled in all that comes before it.
  entry.root.dataset.focus = "summary";
})();
