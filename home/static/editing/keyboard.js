// Enter moves on, and never submits. Keys that belong to an input method are left alone.
// The other scripts of the entry form build on `window.entry`, which is set up here.
(() => {
  const root = document.querySelector("[data-entry]");
  if (!root) return;
  const form = root.closest("form");
  // The field that Enter has just reached. Even a long text lets it pass, until someone works in it.
  let passing;

  const entry = (window.entry = {
    root,
    form,
    settings: JSON.parse(document.getElementById("entry-settings").textContent),
    text: (name) => root.getAttribute(`data-text-${name}`),
    field: (name) => form.elements.namedItem(name),
    // Safari ends the composition before it sends the Enter, and marks that key only by its code.
    composing: (event) => event.isComposing || event.keyCode === 229,

    make(tag, properties = {}, ...children) {
      const element = Object.assign(document.createElement(tag), properties);
      element.append(...children);
      return element;
    },

    set(input, value) {
      input.value = value;
      input.dispatchEvent(new Event("change", { bubbles: true }));
    },

    async ask(url, values, method = "GET") {
      const options = { method, headers: { "X-CSRFToken": entry.field("csrfmiddlewaretoken").value } };
      if (method === "GET") url += `?${new URLSearchParams(values)}`;
      else options.body = values instanceof FormData ? values : new URLSearchParams(values);
      return (await fetch(url, options)).json();
    },

    term: () => entry.field("term")?.value ?? "",

    focus(input) {
      input?.focus();
      if (input?.type === "text") input.select();
    },

    stops: () =>
      [...root.querySelectorAll("input, select, textarea")].filter(
        (input) => !input.disabled && !input.readOnly && input.type !== "file" && input.offsetParent,
      ),

    moveOn(from) {
      const after = (input) => from.compareDocumentPosition(input) & Node.DOCUMENT_POSITION_FOLLOWING;
      entry.focus(entry.stops().find(after) ?? form.querySelector(".entry-next, .action-save"));
      passing = document.activeElement;
    },
  });

  const COPIED_FROM = { date_end: "date_start", last_page: "first_page" };
  const LONG_TEXTS = ["full_text", "notes", "content_description", "history", "scope"];
  const FULL_PAGE_NUMBER = /^[0-9０-９]{4}$/;

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || entry.composing(event) || document.querySelector("dialog[open]")) return;
    if (!(event.ctrlKey || event.metaKey)) return;
    const name = event.shiftKey ? "action-submit" : "action-save";
    event.preventDefault();
    if (!event.repeat) form.querySelector(`.entry-next[name=${name}]`)?.click();
  });

  root.addEventListener("keydown", (event) => {
    const input = event.target;
    if (event.key !== "Enter" || event.defaultPrevented || event.ctrlKey || event.metaKey) return;
    if (entry.composing(event) || !input.matches("input:not([type=file]), select, textarea")) return;
    const isWriting = LONG_TEXTS.includes(input.name) && input.value && input !== passing;
    if (input.matches("textarea") && (event.shiftKey || isWriting)) return;
    event.preventDefault();
    if (!input.value && COPIED_FROM[input.name]) entry.set(input, entry.field(COPIED_FROM[input.name]).value);
    entry.moveOn(input);
  });

  ["input", "pointerdown"].forEach((type) => root.addEventListener(type, () => (passing = null)));
  root.addEventListener("keydown", (event) => event.key === "Enter" || (passing = null));

  // A browser presses the first button of a form for an Enter that no script has claimed, as some input methods send.
  form.prepend(entry.make("button", { type: "submit", disabled: true, hidden: true }));

  for (const input of ["first_page", "last_page"].map(entry.field).filter(Boolean)) {
    const moveOnWhenFull = () => FULL_PAGE_NUMBER.test(input.value) && input.selectionStart === 4 && entry.moveOn(input);
    input.inputMode = "numeric";
    input.addEventListener("input", (event) => event.inputType === "insertText" && moveOnWhenFull());
    input.addEventListener("compositionend", () => setTimeout(moveOnWhenFull));
  }

  // 其他 takes a note, which stays out of the way until it is chosen.
  for (const note of root.querySelectorAll("[data-note-for]")) {
    const choices = [...form.querySelectorAll(`[name=${note.dataset.noteFor}]`)];
    const chosen = (choice) => choice.value === note.dataset.noteWhen && (choice.type !== "checkbox" || choice.checked);
    const show = () => (note.closest(".entry-slot").hidden = !note.value && !choices.some(chosen));
    choices.forEach((choice) => choice.addEventListener("change", show));
    show();
  }

  document.addEventListener("DOMContentLoaded", () => {
    if (root.dataset.focus !== undefined) entry.focus(entry.field(root.dataset.focus) ?? entry.stops()[0]);
    // Wagtail draws the segments a moment later.
    setTimeout(() => {
      const WRONG = ".w-field--error:not(:has(.entry-segment)), .entry-segment:has(.help-critical)";
      entry.focus(entry.stops().find((input) => input.closest(WRONG)));
      root.dataset.ready = "";
    });
  });
})();
