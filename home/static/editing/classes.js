// 類 → 綱 → 目 → 節: each drop-down lists the children of the one before it.
(() => {
  if (!window.entry) return;
  const { root, settings } = window.entry;
  const selects = [...root.querySelectorAll("[data-class-depth]")];
  const mark = selects[0]?.labels[0].querySelector(".w-required-mark");

  function tidy() {
    for (const select of selects.slice(1)) select.disabled = select.options.length < 2;
    // A case's 典藏號 needs its 綱 and 目, wherever the scheme has them.
    for (const select of mark ? selects.slice(1, 3) : []) {
      select.labels[0].querySelector(".w-required-mark")?.remove();
      if (!select.disabled) select.labels[0].append(mark.cloneNode(true));
      select.ariaRequired = String(!select.disabled);
    }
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
