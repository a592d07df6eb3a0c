// 類 → 綱 → 目 → 節: each drop-down lists the children of the one before it.
(() => {
  if (!window.entry) return;
  const { root, settings } = window.entry;
  const selects = [...root.querySelectorAll("[data-class-depth]")];

  function tidy() {
    for (const select of selects.slice(1)) select.disabled = select.options.length < 2;
    // Only files are classed down to 節, unless a scheme for cases has a fourth level too.
    if (window.entry.field("number")) selects.at(-1).closest(".entry-slot").hidden = selects.at(-1).disabled;
  }

  selects.forEach((select, depth) =>
    select.addEventListener("change", () => {
      selects.slice(depth + 1).forEach((below, step) => {
        const children = (step === 0 && select.value && settings.classes[select.value]) || [];
        below.replaceChildren(new Option("", ""), ...children.map(([id, label]) => new Option(label, id)));
      });
      tidy();
    }),
  );
  if (selects.length) tidy();
})();
