// Plays a cue from its row, marks the one that is playing, and warns before corrections are left unsaved.

const video = document.querySelector(".cue-desk video");
const form = document.querySelector("[data-cues]");
const rows = [...document.querySelectorAll(".cue")];
let unsaved = form?.hasAttribute("data-unsaved");
let stopAt = Infinity;

const seconds = (row, name) =>
  row.elements[name].value.replace(",", ".").split(":").reduce((sum, part) => sum * 60 + Number(part), 0);

function play(row) {
  if (!video || !row || !Number.isFinite(seconds(row, "start"))) return;
  video.currentTime = seconds(row, "start");
  stopAt = seconds(row, "end");
  video.play().catch(() => {});
}

video?.addEventListener("pause", () => (stopAt = Infinity));
video?.addEventListener("timeupdate", () => {
  if (video.currentTime >= stopAt) return video.pause();
  const playing = rows.findLast((row) => seconds(row, "start") <= video.currentTime + 0.05);
  for (const row of rows) row.ariaCurrent = row === playing ? "true" : null;
});
document.addEventListener("click", (event) => play(event.target.closest("[data-play]")?.closest(".cue")));
document.addEventListener("keydown", (event) => {
  if (!event.altKey || !video || !["KeyP", "KeyK"].includes(event.code)) return;
  event.preventDefault();
  if (event.code === "KeyP") play(event.target.closest(".cue"));
  else if (video.paused) video.play().catch(() => {});
  else video.pause();
});
form?.addEventListener("input", ({ target }) => {
  unsaved = true;
  // Accepting and turning down exclude each other.
  for (const box of target.closest(".cue__proposal")?.querySelectorAll("input") ?? []) box.checked &&= box === target;
});
form?.addEventListener("submit", () => (unsaved = false));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
