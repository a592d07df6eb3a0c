// The checklist of a term's members, or of agencies by category, for whichever name field asks for it.
(() => {
  if (!window.entry) return;
  const { root, settings, make, text, ask, term, composing } = window.entry;
  const dialog = root.querySelector("[data-checklist]");
  const filter = dialog.querySelector("input");
  const groups = dialog.querySelector("[data-groups]");
  const fetched = new Map();
  const boxes = () => [...groups.querySelectorAll("label:not([hidden]) input")];

  async function open(chips) {
    chips.commit();
    const asked = { kind: chips.source.dataset.kind, term: term() };
    const key = JSON.stringify(asked);
    dialog.querySelector("h2").textContent = chips.input.labels[0].textContent;
    dialog.onclose = () => chips.input.focus();
    filter.value = "";
    groups.replaceChildren("…");
    dialog.showModal();
    try {
      if (!fetched.has(key)) fetched.set(key, (await ask(settings.checklist, asked)).groups);
    } catch {
      return groups.replaceChildren(text("failed"));
    }
    const choice = (item) => {
      const box = make("input", { type: "checkbox", checked: chips.values.includes(item.name) });
      box.onchange = () => (box.checked ? chips.link(item.name, item) : chips.remove(item.name));
      return make("label", { title: item.hint }, box, item.name);
    };
    const group = ({ title, items }) => make("fieldset", {}, make("legend", {}, title), ...items.map(choice));
    groups.replaceChildren(...fetched.get(key).map(group));
    if (!groups.children.length) groups.append(groups.dataset.textEmpty);
    narrow();
  }

  function narrow() {
    const wanted = filter.value.trim();
    for (const group of groups.children) {
      const whole = group.querySelector("legend").textContent.includes(wanted);
      const labels = [...group.querySelectorAll("label")];
      labels.forEach((label) => (label.hidden = !whole && !label.textContent.includes(wanted)));
      group.hidden = labels.every((label) => label.hidden);
    }
  }

  // All that the filter leaves. Pressed again, it unticks them.
  function tickAll() {
    const wanted = boxes().some((box) => !box.checked);
    boxes().forEach((box) => box.checked !== wanted && box.click());
  }

  dialog.querySelector("[data-all]").addEventListener("click", tickAll);
  filter.addEventListener("input", (event) => event.isComposing || narrow());
  filter.addEventListener("compositionend", narrow);
  dialog.querySelector("[data-close]").addEventListener("click", () => dialog.close());
  dialog.addEventListener("keydown", (event) => {
    if (composing(event)) return;
    const stops = [filter, ...boxes()];
    const keys = event.target === filter ? { ArrowDown: 1 } : { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
    if (event.altKey && event.code === "KeyA") tickAll();
    else if (event.key === "Enter" && !event.target.matches("[data-all]")) dialog.close();
    else if (keys[event.key]) stops[stops.indexOf(event.target) + keys[event.key]]?.focus();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });

  for (const { chips } of root.querySelectorAll("[data-chips=names]")) {
    const button = { type: "button", className: "entry-chips__checklist", tabIndex: -1, title: "Alt+L" };
    chips.box.append(make("button", { ...button, onclick: () => open(chips) }, text("checklist")));
    chips.input.ariaKeyShortcuts = "Alt+L";
    chips.input.addEventListener("keydown", (event) => {
      if (!event.altKey || event.code !== "KeyL") return;
      event.preventDefault();
      open(chips);
    });
  }
})();
