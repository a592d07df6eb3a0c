// The review desk's keys. They go by position, so they work while an input method is on.
const desk = document.querySelector("[data-review-desk]");
if (desk) {
  const { comment } = desk.elements;
  const openings = [...desk.querySelectorAll("[name=open]")];
  // Approving needs the openings ticked, and returning needs the comment.
  const need = (returning) => {
    comment.required = returning;
    openings.forEach((box) => (box.required = !returning));
  };
  need(false);
  desk.addEventListener("click", ({ target }) => target.closest("button") && need(target.closest("button").name === "return"));

  let sent = false;
  desk.addEventListener("submit", (event) => (sent ? event.preventDefault() : (sent = true)));
  window.addEventListener("pageshow", () => (sent = false));
  window.addEventListener("beforeunload", (event) => !sent && comment.value.trim() && event.preventDefault());

  document.addEventListener("keydown", (event) => {
    if (event.isComposing || event.repeat || event.altKey) return;
    const modified = event.ctrlKey || event.metaKey;
    if (event.target === comment) {
      if (event.key === "Enter" && modified) desk.querySelector("[name=return]").click();
      if (event.key === "Escape") comment.blur();
      return;
    }
    if (modified || event.target.matches("input:not([type=checkbox]), textarea, select")) return;
    const letter = event.code.match(/^Key([A-Z])$/)?.[1];
    const control = letter === "O" ? openings[0] : letter && desk.querySelector(`[aria-keyshortcuts=${letter}]`);
    if (!control) return;
    event.preventDefault();
    if (letter === "R") comment.focus();
    else control.click();
  });
  desk.dataset.ready = "";
}
