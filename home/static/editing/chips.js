// Names and subjects as chips. The text box that the server reads stays in the form, hidden and always up to date.
(() => {
  if (!window.entry) return;
  const { root, settings, make, text, field, ask, term, composing, Suggestions } = window.entry;
  // As in codetables.notation.text: never a space or a middle dot.
  // A separator inside brackets does not split, nor while they are still open.
  const UNCLOSED = /[(（][^)）\r\n]*$/;
  const SEPARATORS = { names: /(?:[，、；,。]|(?<!&#\w+);)+(?![^(（\r\n]*[)）])|[\r\n]+/, tags: /[；;\r\n]+/ };
  const EMPTY = ["", "-", "－", "無"];
  const split = (typed, kind) =>
    [...new Set(typed.split(SEPARATORS[kind]).map((part) => part.trim()))].filter((part) => !EMPTY.includes(part));

  // Records the entry picked for a name, or 0 for a name that the server is to match.
  function notePick(role, name, id) {
    let picks;
    try {
      picks = JSON.parse(field("picks").value);
    } catch {
      picks = {};
    }
    field("picks").value = JSON.stringify({ ...picks, [role]: { ...picks[role], [name]: id } });
  }

  class Chips {
    constructor(source) {
      Object.assign(this, { source, kind: source.dataset.chips, role: source.dataset.role });
      this.values = split(source.value, this.kind);
      this.links = new Map(Object.entries(settings.links[this.role] ?? {}));
      this.input = make("input", { type: "text", id: source.id, disabled: source.disabled });
      this.input.setAttribute("aria-describedby", source.getAttribute("aria-describedby") ?? "");
      this.input.ariaRequired = String(Boolean(source.closest("[data-slot]").querySelector(".w-required-mark")));
      this.list = make("span", { className: "entry-chips__list" });
      this.box = make("div", { className: "entry-chips" }, this.list, this.input);
      Object.assign(source, { id: "", hidden: true, chips: this });
      source.after(this.box);
      this.suggestions = new Suggestions(this.input, () => this.search(), (item) => this.take(item));
      this.listen();
      this.draw();
      this.match(this.values.filter((name) => !this.links.has(name)));
    }

    listen() {
      const { input } = this;
      const splitTyped = () => (SEPARATORS[this.kind].test(input.value.replace(UNCLOSED, "")) ? this.commit() : this.write());
      this.box.addEventListener("click", (event) => event.target === this.box && input.focus());
      input.addEventListener("input", (event) => event.isComposing || splitTyped());
      input.addEventListener("compositionend", () => setTimeout(splitTyped));
      // Leaving the window to read or copy something is not leaving the field.
      input.addEventListener("blur", () => document.activeElement !== input && this.commit());
      input.form.addEventListener("submit", () => this.commit());
      input.addEventListener("paste", (event) => {
        // A one-line box would turn the line breaks of a pasted column into spaces.
        event.preventDefault();
        const pasted = event.clipboardData.getData("text").replace(/[\r\n\t]+/g, "；");
        input.setRangeText(pasted, input.selectionStart, input.selectionEnd, "end");
        input.dispatchEvent(new Event("input", { bubbles: true }));
      });
      input.addEventListener("keydown", (event) => {
        if (composing(event) || event.defaultPrevented) return;
        if (event.key === "Enter" && input.value.trim()) {
          event.preventDefault();
          this.commit();
        } else if (event.key === "Backspace" && !input.value && this.values.length && !event.repeat) {
          event.preventDefault();
          input.value = this.values.at(-1);
          this.remove(input.value);
        } else if (event.key === "ArrowLeft" && !input.value) {
          this.list.querySelector(".entry-chip:last-child button:last-child")?.focus();
        }
      });
      this.list.addEventListener("keydown", (event) => {
        const stops = [...this.list.querySelectorAll("button"), input];
        const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
        if (step) stops[stops.indexOf(event.target) + step]?.focus();
        if (event.key === "Delete") event.target.parentElement.lastElementChild.click();
      });
    }

    async search() {
      const q = this.input.value.trim();
      if (!q) return [];
      if (!this.role) return (await ask(settings.tags, { term: q })).map((name) => ({ name }));
      return (await ask(settings.names, { q, kind: this.source.dataset.kind, term: term() })).items;
    }

    take(item) {
      this.input.value = "";
      this.link(item.name, item);
    }

    link(name, item) {
      if (!this.values.includes(name)) this.values.push(name);
      if (this.role) {
        this.links.set(name, { state: "linked", name: item.name });
        notePick(this.role, name, item.id);
      }
      this.changed();
    }

    commit() {
      if (!this.input.value) return;
      const added = split(this.input.value, this.kind).filter((name) => !this.values.includes(name));
      this.input.value = "";
      this.suggestions.close();
      this.values.push(...added);
      for (const name of this.role ? added : []) {
        this.links.delete(name);
        notePick(this.role, name, 0);
      }
      this.changed();
      this.match(added);
    }

    remove(name) {
      this.values = this.values.filter((value) => value !== name);
      this.changed();
    }

    // Takes names as the server has them, each with its link.
    replace(names) {
      this.values = names.map(({ written }) => written);
      names.forEach(({ written, entry_id }) => notePick(this.role, written, entry_id ?? 0));
      this.changed();
      this.match(this.values);
    }

    async match(names) {
      if (!this.role || !names.length) return;
      const asked = { role: this.role, names: names.join("\n"), term: term() };
      const answer = await ask(settings.matches, asked, "POST").catch(() => ({}));
      for (const [name, link] of Object.entries(answer.matches ?? {})) {
        if (this.links.get(name)?.state !== "linked") this.links.set(name, link);
      }
      this.draw();
    }

    // An unlinked name is settled by choosing among the entries that bear it, or by making one.
    async settle(name) {
      this.input.focus();
      await this.match([name]);
      const { candidates } = this.links.get(name);
      if (candidates) this.suggestions.show(candidates, (item) => this.link(name, item));
      else notePick(this.role, name, 0);
    }

    write() {
      this.source.value = [...this.values, this.input.value.trim()].filter(Boolean).join(this.role ? "，" : "；");
    }

    changed() {
      this.write();
      this.source.dispatchEvent(new Event("change", { bubbles: true }));
      this.draw();
    }

    draw() {
      const button = (label, ariaLabel, onclick) =>
        make("button", { type: "button", tabIndex: -1, ariaLabel, title: ariaLabel, onclick }, label);
      const chip = (name) => {
        const link = this.links.get(name) ?? {};
        const element = make("span", { className: "entry-chip" }, name);
        element.dataset.state = link.state ?? "";
        if (link.state === "new") element.append(make("small", {}, text("new")));
        if (link.state === "linked" && link.name !== name) element.append(make("small", {}, `→ ${link.name}`));
        if (link.state === "unlinked") {
          element.append(button(text("unlinked"), `${text("which")}: ${name}`, () => this.settle(name)));
        }
        element.append(button("×", `${text("remove")} ${name}`, () => (this.input.focus(), this.remove(name))));
        return element;
      };
      this.list.replaceChildren(...this.values.map(chip));
    }
  }

  root.querySelectorAll("[data-chips]").forEach((source) => new Chips(source));
  window.entry.notePick = notePick;
})();
