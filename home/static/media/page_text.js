// The viewer's text pane: the open page's machine-read text, the words marked on its image, and a search of the book.

export class PageText {
  // `open` turns to a page of the strip by its number, and is false if the strip has none.
  constructor(root, open) {
    const part = (name) => root.querySelector(`.viewer__${name}`);
    Object.assign(this, { words: part("words"), marks: part("marks"), found: part("found"), status: part("count") });
    this.form = part("search");
    this.query = this.form.elements.mark.value = new URLSearchParams(location.search).get("mark") ?? "";
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.search(this.form.elements.mark.value.trim());
    });
    this.found.addEventListener("click", (event) => {
      const link = event.target.closest("[data-found]");
      if (link && !event.ctrlKey && !event.metaKey && open(link.dataset.found)) event.preventDefault();
    });
  }

  async ask(page, name) {
    const response = await fetch(`${page.dataset.screen.replace("screen.jpg", name)}?q=${encodeURIComponent(this.query)}`);
    if (response.status === 429) return { error: await response.text() };
    return response.json();
  }

  async show(page) {
    const turn = (this.turn = {});
    this.page = page;
    this.marks.replaceChildren();
    this.words.replaceChildren();
    if (!page.dataset.screen) return;
    this.lastShown = page;
    const answer = await this.ask(page, "text.json").catch(() => ({ error: this.form.dataset.failed }));
    if (turn !== this.turn) return;
    if (answer.html) this.words.innerHTML = answer.html;
    else this.words.textContent = answer.error ?? this.form.dataset.none;
    for (const box of answer.marks ?? []) {
      const [left, top, width, height] = box.map((share) => `${share * 100}%`);
      Object.assign(this.marks.appendChild(document.createElement("mark")).style, { left, top, width, height });
    }
    const [pane, first] = [this.words.closest(".viewer__text"), this.words.querySelector("mark")];
    if (!this.found.children.length) pane.scrollTop = first ? first.offsetTop - pane.clientHeight / 2 : 0;
  }

  async search(query) {
    this.query = query;
    const address = new URL(location);
    if (query) address.searchParams.set("mark", query);
    else address.searchParams.delete("mark");
    history.replaceState(null, "", address);
    this.show(this.page);
    const { failed, count, more, label } = this.form.dataset;
    const answer = query && this.lastShown ? await this.ask(this.lastShown, "search.json").catch(() => ({ error: failed })) : {};
    if (query !== this.query) return;
    this.status.textContent = answer.error ?? (answer.pages ? (answer.more ? more : count).replace("%(count)s", answer.pages.length) : "");
    this.found.replaceChildren(
      ...(answer.pages ?? []).map(({ page, html, url }) => {
        const item = Object.assign(document.createElement("li"), { innerHTML: ` ${html}` });
        const link = Object.assign(document.createElement("a"), { textContent: label.replace("%(number)s", page) });
        link.href = `${url}?mark=${encodeURIComponent(query)}#page-${page}`;
        link.dataset.found = page;
        item.prepend(link);
        return item;
      }),
    );
  }
}
