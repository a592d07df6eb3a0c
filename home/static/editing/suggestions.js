// A list of suggestions under a text box, worked with the arrow keys. Nothing is picked unless the cataloguer picks it.
(() => {
  if (!window.entry) return;
  const { make, composing } = window.entry;
  let made = 0;

  window.entry.Suggestions = class {
    constructor(input, search, pick) {
      Object.assign(this, { input, search, pick, items: [], active: -1, turn: 0 });
      this.list = make("ul", { id: `entry-suggestions-${++made}`, className: "entry-suggestions", role: "listbox" });
      this.list.ariaLabel = input.labels[0]?.textContent.trim() ?? "";
      input.after(this.list);
      Object.assign(input, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off" });
      input.setAttribute("aria-controls", this.list.id);
      input.addEventListener("input", (event) => event.isComposing || this.refresh());
      input.addEventListener("compositionend", () => this.refresh());
      input.addEventListener("keydown", (event) => composing(event) || this.press(event));
      input.addEventListener("blur", () => this.close());
      this.list.addEventListener("mousedown", (event) => event.preventDefault());
      this.close();
    }

    refresh() {
      const turn = ++this.turn;
      this.highlight(-1);
      setTimeout(async () => {
        const items = turn === this.turn && (await this.search().catch(() => []));
        if (turn === this.turn && document.activeElement === this.input) this.show(items);
      }, 100);
    }

    show(items, pick = this.pick) {
      Object.assign(this, { items, picking: pick });
      const option = (item, index) =>
        make(
          "li",
          { id: `${this.list.id}-${index}`, role: "option", onclick: () => this.choose(index) },
          item.name,
          make("small", {}, item.hint ?? ""),
        );
      this.list.replaceChildren(...items.map(option));
      this.list.hidden = !items.length;
      this.input.ariaExpanded = String(items.length > 0);
      this.highlight(-1);
    }

    close() {
      this.turn += 1;
      this.show([]);
    }

    highlight(index) {
      this.active = index;
      [...this.list.children].forEach((option, at) => (option.ariaSelected = String(at === index)));
      if (index < 0) return this.input.removeAttribute("aria-activedescendant");
      this.input.setAttribute("aria-activedescendant", this.list.children[index].id);
      this.list.children[index].scrollIntoView({ block: "nearest" });
    }

    choose(index) {
      const [item, pick] = [this.items[index], this.picking];
      this.close();
      pick(item);
    }

    press(event) {
      const count = this.items.length;
      if (!count || event.ctrlKey || event.metaKey) return;
      if (event.key === "ArrowDown") this.highlight((this.active + 1) % count);
      else if (event.key === "ArrowUp") this.highlight((Math.max(this.active, 0) + count - 1) % count);
      else if (event.key === "Escape") this.close();
      else if (event.key === "Enter" && this.active >= 0) this.choose(this.active);
      else return;
      event.preventDefault();
    }
  };
})();
