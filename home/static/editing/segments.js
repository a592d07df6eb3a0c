// Makes Wagtail's editor of a tape's segments quick from the keyboard.
(() => {
  const slot = window.entry?.root.querySelector("[data-slot=segments]");
  if (!slot) return;
  const { root, settings, ask, term, set, focus, composing, notePick, Suggestions } = window.entry;
  const inputs = (part) => [...slot.querySelectorAll(`input[name$="-value-${part}"]`)].filter((i) => i.offsetParent);
  const pad = (number) => String(number).padStart(2, "0");

  function secondAfter(timecode) {
    if (!/^(\d+:)?\d+:\d+$/.test(timecode)) return "";
    const seconds = timecode.split(":").reduce((sum, part) => sum * 60 + Number(part), 0) + 1;
    return [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60].map(pad).join(":");
  }

  function addSegment() {
    const stream = document.getElementById("segments-root").rootBlock;
    const previousEnd = inputs("end").at(-1);
    stream.insert({ type: "segment", value: stream.blockDef.initialChildStates.segment }, stream.children.length);
    const start = previousEnd ? secondAfter(previousEnd.value) : "00:00:00";
    set(inputs("start").at(-1), start);
    focus(inputs("members").at(-1));
  }

  // On the document, because a saved tape opens with nothing focused.
  document.addEventListener("keydown", (event) => {
    if (composing(event) || !event.altKey || event.code !== "KeyN") return;
    event.preventDefault();
    addSegment();
  });

  // Segments are required, and with none there is no field for Enter to stop at.
  window.entry.field("summary").addEventListener("keydown", (event) => {
    const isPlainEnter = event.key === "Enter" && !(event.shiftKey || event.ctrlKey || event.metaKey || composing(event));
    if (!isPlainEnter || inputs("start").length || !slot.closest("section").querySelector("h2 .w-required-mark")) return;
    event.preventDefault();
    addSegment();
  });

  root.addEventListener("focusout", ({ target }) => {
    if (!target.matches('[data-timecode], [name$="-value-start"], [name$="-value-end"]')) return;
    const digits = target.value.normalize("NFKC").trim();
    if (/^\d{1,6}$/.test(digits)) set(target, digits.padStart(6, "0").match(/\d\d/g).join(":"));
  });

  // Suggests the last of the names typed in a segment.
  slot.addEventListener("focusin", ({ target }) => {
    if (!target.matches('[name$="-value-members"]') || target.role === "combobox") return;
    const LAST_NAME = /[^，、；,;。]*$/;
    const search = async () => {
      const q = target.value.match(LAST_NAME)[0].trim();
      return q ? (await ask(settings.names, { q, kind: "person", term: term() })).items : [];
    };
    new Suggestions(target, search, (item) => {
      set(target, target.value.replace(LAST_NAME, () => item.name));
      notePick("member", item.name, item.id);
    });
  });
})();
