// Shows the identifiers as they form, and how each value is read. The server does the reading, so there is one parser.
(() => {
  if (!window.entry) return;
  const { root, form, field, ask } = window.entry;
  const UNCHECKED = ["full_text", "notes"];
  let timer;
  let latest = 0;

  async function check() {
    const values = new FormData(form);
    UNCHECKED.forEach((name) => values.has(name) && values.set(name, "…"));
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
      const reading = [answer.echoes[name], warning].filter(Boolean).join("　");
      echo.textContent = problem ? (quiet ? "" : problem) : reading;
      echo.classList.toggle("entry-echo--warning", Boolean(warning));
      echo.classList.toggle("entry-echo--problem", Boolean(problem));
    }
    const number = field("number");
    if (answer.offer && number.value && number.value === sent.get("number") && number !== document.activeElement) {
      number.value = answer.offer.number;
      field("offer").value = answer.offer.token;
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
    if (UNCHECKED.includes(slot.dataset.slot)) return;
    clearTimeout(timer);
    timer = setTimeout(check, 200);
  }

  ["input", "change", "compositionend"].forEach((type) => root.addEventListener(type, schedule));
  // A stored record may hold doubtful values already.
  if (form.action.includes("/edit/")) check();
})();
