// Keeps Wagtail's autosave and the buttons from crossing: a second request would make a second record.
(() => {
  if (!window.entry) return;
  const { form } = window.entry;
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

  // Saving makes the level that the form names, so a half-typed one is not autosaved.
  let held = false;
  document.addEventListener(
    "w-unsaved:add",
    (event) => {
      if (!document.activeElement?.matches("[data-place]")) return;
      held = true;
      event.stopImmediatePropagation();
    },
    { capture: true },
  );
  form.addEventListener("focusin", (event) => {
    if (!held || event.target.matches("[data-place]")) return;
    held = false;
    autosave()?.save(event);
  });
})();
