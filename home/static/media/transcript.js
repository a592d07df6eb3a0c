// The transcript follows the video, and a click on a line or a `#t=` address seeks.

const list = document.querySelector(".transcript ol");
const video = document.querySelector("[data-player] video");
const lines = [...list.children];
let current;
let scrolledAt = -Infinity;

function show(line, { force = false } = {}) {
  if (line !== current) {
    current?.removeAttribute("aria-current");
    line?.setAttribute("aria-current", "true");
  }
  // Only the list scrolls, and not while the reader is looking through it.
  if (line && (force || (line !== current && performance.now() - scrolledAt > 4000))) {
    list.scrollTop = line.offsetTop - list.clientHeight / 3;
  }
  current = line;
}

const lineAt = (seconds) => lines.findLast(({ dataset }) => dataset.from - 0.05 <= seconds);

function seek(hash, { play = false } = {}) {
  const [, whole, fraction] = hash.match(/^#t=(\d+)(\.\d+)?$/) ?? [];
  if (!whole) return false;
  let seconds = Number(whole + (fraction ?? ""));
  // A search names the second in which its cue starts.
  const starting = fraction ? [] : lines.filter(({ dataset }) => Math.floor(dataset.from) === seconds);
  seconds = Number((starting.find((line) => line.querySelector("mark")) ?? starting[0])?.dataset.from ?? seconds);
  show(lineAt(seconds), { force: !play });
  if (video) video.currentTime = seconds + 0.01;
  if (play) video?.play().catch(() => {});
  return true;
}

for (const name of ["wheel", "touchmove", "pointerdown", "keydown"]) {
  list.addEventListener(name, () => (scrolledAt = performance.now()), { passive: true });
}
list.addEventListener("click", (event) => {
  const hash = event.target.closest("a")?.getAttribute("href") ?? "";
  if (event.ctrlKey || event.metaKey || event.shiftKey || !seek(hash, { play: true })) return;
  event.preventDefault();
  history.replaceState(null, "", hash);
});
video?.addEventListener("timeupdate", () => show(lineAt(video.currentTime)));
addEventListener("hashchange", () => seek(location.hash));

const track = video?.querySelector("track[kind='captions']");
if (track) track.track.mode = "showing";
if (seek(location.hash)) addEventListener("load", () => setTimeout(() => list.closest(".watching").scrollIntoView()));
