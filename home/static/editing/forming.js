// Shows the identifiers as they form, and how each value is read. The server does the reading, so there is one parser.
(() => {
  if (!window.entry) return;
  const { root, form, field, ask } = window.entry;
  // Checked when they are left, and only so far.
  const LONG_TEXTS = ["full_text", "notes"];
  const MOST_CHECKED = 20000;
  let timer;
  let latest = 0;

  async function check() {
    const values = new FormData(form);
    LONG_TEXTS.forEach((name) => values.has(name) && values.set(name, values.get(name).slice(0, MOST_CHECKED)));
    const turn = ++latest;
    const answer = await ask(`${form.action.split("?")[0]}?check`, values, "POST").catch(() => null);
    if (answer?.echoes && turn === latest) show(answer, values);
  }

  function show(answer, sent) {
    for (const output of root.querySelectorAll("[data-formed]")) output.value = answer[output.dataset.formed] ?? "";
    for (const slot of root.querySelectorAll("[data-slot]:has(> [data-echo])")) {
      const name = slot.dataset.slot;
      const echo = slot.querySelector(":scope > [data-echo]");
      const problem = answer.problems[name];
      // Nobody is told off for a value that they are still typing, or twice for one mistake.
      const quiet = slot.contains(document.activeElement) || slot.querySelector(".error-message");
      const warning = problem ? "" : answer.warnings[name];
      const reading = warning || (answer.echoes[name] ?? "");
      echo.textContent = problem ? (quiet ? "" : problem) : reading;
      echo.classList.toggle("entry-echo--warning", Boolean(warning));
      echo.classList.toggle("entry-echo--problem", Boolean(problem));
      offerMasks(slot, answer.hints[name] ?? []);
    }
    if (answer.sitting && field("carried").value === sent.get("carried")) followSitting(answer.sitting);
    const number = field("number");
    if (answer.offer && number.value && number.value === sent.get("number") && number !== document.activeElement) {
      number.value = answer.offer.number;
      field("offer").value = answer.offer.token;
    }
  }

  function offerMasks(slot, hints) {
    const { make, set, text } = window.entry;
    const earlier = slot.querySelector(".entry-masks");
    // A button that is replaced between the press and the release loses its click.
    if ((earlier?.dataset.hints ?? "") === hints.join()) return;
    earlier?.remove();
    if (!hints.length) return;
    const buttons = hints.map((hint) => {
      const className = "button button-small button-secondary";
      const onclick = () => {
        const masked = field("masked_text");
        set(masked, `${masked.value.trim()}\n${hint}`.trim());
        slot.querySelector("textarea, input").focus();
      };
      return make("button", { type: "button", className, onclick }, text("mask").replace("%(text)s", () => hint));
    });
    slot.appendChild(make("p", { className: "entry-masks" }, ...buttons)).dataset.hints = hints.join();
  }

  // 主席 and 出席議員 that were only carried over give way to those of the sitting that the form now names.
  function followSitting({ token, names }) {
    const [, carried] = JSON.parse(field("carried").value);
    field("carried").value = token;
    for (const [role, before] of Object.entries(carried)) {
      const { chips } = field(role);
      const theirs = names.filter((name) => name.role === role);
      if (String(chips.values) === String(before) && before.length + theirs.length) chips.replace(theirs);
    }
  }

  function schedule(event) {
    const slot = event.target.closest("[data-slot]");
    if (!slot || event.isComposing) return;
    if (slot.dataset.slot !== "segments") {
      slot.querySelector("[data-field-errors]").replaceChildren();
      slot.querySelector(".w-field--error")?.classList.remove("w-field--error");
      event.target.removeAttribute("aria-invalid");
    }
    if (LONG_TEXTS.includes(slot.dataset.slot) && event.type !== "change") return;
    clearTimeout(timer);
    timer = setTimeout(check, 200);
  }

  ["input", "change", "compositionend"].forEach((type) => root.addEventListener(type, schedule));
  // A stored record may hold doubtful values already.
  if (form.action.includes("/edit/")) check();
})();
