// Beside a tape's segments in the admin: sets a segment's start or end from the video's position.

document.addEventListener("DOMContentLoaded", () => {
  const root = document.querySelector("[data-tape-desk]");
  const video = root?.querySelector("video");
  if (!video) return;

  const SEGMENT = /^segments-\d+-/;
  const field = (prefix, name) => document.querySelector(`[name="${prefix}${name}"]`);
  const timecode = (seconds) => new Date(Math.floor(seconds) * 1000).toISOString().slice(11, 19);
  const say = (words) => (root.querySelector("[role=status]").textContent = words);
  let chosen = null;

  // The prefixes of the segments' fields, in the order shown. A deleted block stays in the form, hidden.
  function segments() {
    const starts = [...document.querySelectorAll("[name^='segments-'][name$='-value-start']")];
    return starts.map((input) => input.name.match(SEGMENT)[0]).filter((prefix) => !field(prefix, "deleted").value);
  }

  function segment() {
    const all = segments();
    if (!all.length) say(root.dataset.noSegment);
    return all.includes(chosen) ? chosen : all.at(-1);
  }

  function fill(input, value) {
    input.value = value;
    for (const name of ["input", "change"]) input.dispatchEvent(new Event(name, { bubbles: true }));
  }

  function mark(edge) {
    const prefix = segment();
    if (!prefix) return;
    const time = timecode(video.currentTime);
    fill(field(prefix, `value-${edge}`), time);
    say(root.dataset[`${edge}Set`].replace("{number}", segments().indexOf(prefix) + 1).replace("{time}", time));
  }

  const play = () => video.play().catch(() => {});
  const actions = {
    start: () => mark("start"),
    end: () => mark("end"),
    length: () => fill(document.getElementById("id_length"), root.querySelector("[data-length]").dataset.length),
    go() {
      const parts = (field(segment(), "value-start")?.value ?? "").normalize("NFKC").split(":");
      const seconds = parts.reduce((sum, part) => sum * 60 + Number(part), 0);
      if (parts.length > 1 && Number.isFinite(seconds)) video.currentTime = seconds;
      play();
    },
  };
  const keys = {
    KeyI: actions.start,
    KeyO: actions.end,
    KeyP: actions.go,
    KeyK: () => (video.paused ? play() : video.pause()),
    Comma: (event) => (video.currentTime -= event.shiftKey ? 1 : 5),
    Period: (event) => (video.currentTime += event.shiftKey ? 1 : 5),
  };

  document.addEventListener("focusin", (event) => (chosen = event.target.name?.match?.(SEGMENT)?.[0] ?? chosen));
  // By the key's place, not its letter, which an input method or a Mac's Option key changes.
  document.addEventListener("keydown", (event) => {
    const modified = event.altKey || root.contains(event.target);
    if (!modified || event.ctrlKey || event.metaKey || !(event.code in keys)) return;
    event.preventDefault();
    keys[event.code](event);
  });
  root.addEventListener("click", (event) => actions[event.target.closest("[data-action]")?.dataset.action]?.());
});
