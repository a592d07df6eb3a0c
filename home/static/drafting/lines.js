// The page's lines as boxes of text. A changed line is saved on Enter, or on leaving it.
(() => {
  const { pane } = window;
  const list = pane.part("lines");
  let saving = Promise.resolve();

  function draw(lines) {
    const address = pane.address();
    const box = (line) => {
      const input = Object.assign(document.createElement("input"), { type: "text", value: line.text, line });
      input.ariaLabel = pane.root.dataset.textLine;
      input.addEventListener("focus", () => pane.mark("chosen", input.line.boxes, true));
      input.addEventListener("change", () => {
        const boxes = [...list.children];
        saving = saving.then(() => save(input, boxes, address));
      });
      input.addEventListener("keydown", (event) => {
        if (event.isComposing || event.keyCode === 229) return;
        if (event.key === "ArrowUp") input.previousElementSibling?.focus();
        if (event.key === "ArrowDown" || event.key === "Enter") (input.nextElementSibling ?? pane.part("scroll")).focus();
      });
      return input;
    };
    list.replaceChildren(...lines.map(box));
  }

  // The boxes stay as they are, since the cataloguer is by now typing in the next.
  async function save(input, boxes, address) {
    const present = boxes.filter((box) => !box.hidden);
    const body = new URLSearchParams({ line: present.indexOf(input), was: input.line.text, text: input.value });
    const options = { method: "POST", body, headers: { "X-CSRFToken": pane.root.dataset.token } };
    const page = await fetch(address, options).then((answer) => answer.json()).catch(() => null);
    input.ariaInvalid = String(!page || Boolean(page.problem));
    if (!page) return pane.say("failed");
    if (page.problem) return void (pane.part("status").textContent = page.problem);
    input.hidden = !input.value.trim();
    const kept = present.filter((box) => !box.hidden);
    if (address === pane.address()) {
      pane.page = page;
      if (kept.length !== page.lines.length) pane.take(page);
    }
    kept.forEach((box, index) => (box.line = page.lines[index] ?? box.line));
    pane.say("saved");
  }

  pane.root.addEventListener("pane:lines", (event) => draw(event.detail));
  pane.onToggle(pane.part("correct"), (on) => {
    pane.part("lines-panel").hidden = !on;
    if (on) list.firstElementChild?.focus();
    else pane.mark("chosen", []);
  });
})();
