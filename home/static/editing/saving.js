// Keeps Wagtail's autosave and the buttons from crossing: a second request would make a second record.
// Nothing typed is left behind without a warning.
(() => {
  if (!window.entry) return;
  const { root, form, settings, field } = window.entry;
  const autosave = () => window.wagtail?.app?.getControllerForElementAndIdentifier(form, "w-autosave");
  const uploads = (window.entry.uploads = new Set());
  let state = "open";

  form.addEventListener(
    "submit",
    async (event) => {
      const saver = autosave();
      if (saver) saver.activeValue = false;
      if (state === "open" && !saver?.submitPromise && !uploads.size) {
        state = "sent";
        // The form's own note of its revision lags behind an autosave, which would then pass for a colleague's change.
        if (saver?.revisionIdValue) {
          const own = { type: "hidden", name: "overwrite_revision_id", value: saver.revisionIdValue };
          form.append(window.entry.make("input", own));
        }
        return;
      }
      event.preventDefault();
      event.stopImmediatePropagation();
      if (state !== "open") return;
      state = "waiting";
      // Wagtail disables a button once it is pressed, and a disabled button is not sent.
      const { name, value } = event.submitter ?? {};
      const pressed = window.entry.make("input", { type: "hidden", name: name ?? "", value });
      await Promise.allSettled([saver?.submitPromise, ...uploads]);
      state = "open";
      setTimeout(() => {
        form.append(pressed);
        form.requestSubmit();
        pressed.remove();
      });
    },
    { capture: true },
  );

  // The page is still here if the request was stopped, or if the browser went back to it.
  window.addEventListener("pageshow", () => (state = "open"));
  form.addEventListener("input", () => state === "sent" && setTimeout(() => (state = "open"), 5000));

  // Wagtail overlooks what is typed in a form's first two seconds, during an autosave, or just before leaving.
  const isEdited = (input) =>
    input.type === "checkbox"
      ? input.checked !== input.defaultChecked
      : input.matches("select")
        ? input.selectedIndex !== Math.max(0, [...input.options].findIndex((option) => option.defaultSelected))
        : input.value.replaceAll("\r", "") !== input.defaultValue.replaceAll("\r", "");
  const edits = { made: Number(window.entry.stops().some(isEdited)), sent: 0, saved: 0 };
  const listen = (type, listener) => document.addEventListener(type, listener, { capture: true });
  const isEdit = ({ type, target }) =>
    target.matches({ input: "input, textarea, select", change: "[data-chips]", click: "[data-remove]" }[type]) &&
    root.contains(target) &&
    !target.closest("dialog");
  ["input", "change", "click"].forEach((type) => listen(type, (event) => isEdit(event) && (edits.made += 1)));
  listen("w-unsaved:watch-edits", (event) => edits.made !== edits.saved && autosave()?.save(event));
  window.addEventListener("beforeunload", (event) => {
    if (state !== "sent" && edits.made !== edits.saved) event.preventDefault();
  });

  // Saving makes the level that the form names, so a half-typed one is not autosaved. Nor is a new, unnamed record.
  let held = false;
  let namedBy = settings.namedBy;
  listen("w-autosave:save", (event) => {
    const isUnnamed = namedBy.length > 0 && !namedBy.some((name) => field(name)?.value.trim());
    held = isUnnamed || Boolean(document.activeElement?.matches("[data-place]"));
    if (!held) return void (edits.sent = edits.made);
    event.preventDefault();
    event.stopImmediatePropagation();
  });
  listen("w-autosave:success", () => ([edits.saved, namedBy] = [edits.sent, []]));
  form.addEventListener("focusin", (event) => held && !event.target.matches("[data-place]") && autosave()?.save(event));
})();
