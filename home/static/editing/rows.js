// Relations always end in an empty row. An attachment is uploaded at once, so a form that comes back keeps it.
(() => {
  if (!window.entry) return;
  const { root, settings, text, ask, uploads, focus } = window.entry;
  const relations = root.querySelector("[data-relations]");
  const attachments = root.querySelector("[data-attachments]");
  const cells = (row) => [...row.querySelectorAll("input, textarea")];

  async function name(row) {
    const q = cells(row)[0].value.trim();
    const answer = q ? await ask(settings.related, { q }).catch(() => ({})) : {};
    row.querySelector(".entry-echo").textContent = answer.text ?? "";
  }

  // Words typed in the place of an identifier search the catalogue.
  relations.addEventListener("focusin", ({ target: box }) => {
    if (box !== cells(box.closest(".entry-row"))[0] || box.suggestions) return;
    const search = async () => (await ask(settings.related, { search: box.value })).items;
    box.suggestions = new window.entry.Suggestions(box, search, ({ identifier }) => {
      box.value = identifier;
      box.dispatchEvent(new Event("change", { bubbles: true }));
    });
    box.suggestions.list.ariaLabel = box.ariaLabel;
  });

  relations.addEventListener("input", () => {
    const last = relations.lastElementChild;
    if (cells(last).every((cell) => !cell.value)) return;
    const spare = last.cloneNode(true);
    cells(spare).forEach((cell) => Object.assign(cell, { value: "" }).removeAttribute("id"));
    spare.querySelector(".entry-suggestions")?.remove();
    ["role", "aria-controls", "aria-expanded", "aria-autocomplete"].forEach((name) => cells(spare)[0].removeAttribute(name));
    spare.querySelector(".entry-echo").textContent = "";
    relations.append(spare);
  });
  relations.addEventListener("change", (event) => name(event.target.closest(".entry-row")));
  [...relations.children].forEach(name);

  root.addEventListener("click", (event) => {
    const row = event.target.matches("[data-remove]") && event.target.closest(".entry-row");
    if (!row) return;
    focus([...row.parentElement.querySelectorAll("input")].at(-1));
    row.remove();
  });

  const picker = attachments.querySelector("[type=file]");
  const status = attachments.querySelector("[role=status]");
  const template = attachments.querySelector("template");

  async function upload(files) {
    const problems = [];
    status.textContent = text("uploading");
    for (const file of files) {
      const values = new FormData();
      values.set("file", file);
      const answer = await ask(settings.upload, values, "POST").catch(() => ({ problem: text("failed") }));
      if (answer.problem) {
        problems.push(`${file.name}: ${answer.problem}`);
        continue;
      }
      const row = template.content.firstElementChild.cloneNode(true);
      [cells(row)[0].value, cells(row)[1].value] = [answer.file, file.name];
      template.before(row);
    }
    status.textContent = problems.join(" ");
    status.classList.toggle("entry-echo--problem", problems.length > 0);
  }

  picker.addEventListener("change", () => {
    const running = upload([...picker.files]).finally(() => uploads.delete(running));
    uploads.add(running);
    picker.value = "";
  });
})();
