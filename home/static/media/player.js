// The tape player. Every `#segment-n` link on the page seeks, and the segment that is playing is marked.

const root = document.querySelector("[data-player]");
const video = root.querySelector("video");
const timeline = root.querySelector(".player__timeline");
const marks = [...root.querySelectorAll("[data-start]")];
const rows = [...document.querySelectorAll("[id^='segment-'][data-start]")];
const now = root.querySelector(".player__now");

const timecode = (seconds) => new Date(Math.floor(seconds) * 1000).toISOString().slice(11, 19);
const markFor = (hash) => marks.find((mark) => mark.getAttribute("href") === hash);

function seek(mark, { play = false } = {}) {
  if (!mark) return;
  video.currentTime = Number(mark.dataset.start);
  follow();
  root.scrollIntoView({ block: "nearest" });
  // A browser may refuse to start the sound; the tape then waits at the right place.
  if (play) video.play().catch(() => {});
}

function follow() {
  const position = video.currentTime;
  // A segment that ends at 00:19:55 includes that second, unless the next one starts on it.
  const playing = marks.findLast(({ dataset }) => dataset.start - 0.05 <= position && position < Number(dataset.end) + 1);
  const hash = playing?.getAttribute("href");
  for (const element of [...marks, ...rows]) {
    if (element === playing || `#${element.id}` === hash) element.setAttribute("aria-current", "true");
    else element.removeAttribute("aria-current");
  }
  const title = playing?.dataset.title ?? "";
  if (now.textContent !== title) now.textContent = title;
  root.querySelector(".player__clock").textContent = timecode(position);
  if (video.duration) timeline?.querySelector(".player__head").setAttribute("x", `${(100 * position) / video.duration}%`);
}

document.addEventListener("click", (event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  const link = event.target.closest("a[href]");
  // Anywhere in a segment's row will do, except its other links and text that is being selected.
  const row = link || String(getSelection()) ? null : rows.find((each) => each.contains(event.target));
  const hash = link?.getAttribute("href") ?? `#${row?.id}`;
  if (!markFor(hash)) return;
  event.preventDefault();
  history.replaceState(null, "", hash);
  seek(markFor(hash), { play: true });
});
timeline?.addEventListener("click", (event) => {
  if (event.target.closest("a") || !video.duration) return;
  const box = timeline.getBoundingClientRect();
  video.currentTime = ((event.clientX - box.left) / box.width) * video.duration;
});
for (const name of ["timeupdate", "seeking", "loadedmetadata"]) video.addEventListener(name, follow);
video.addEventListener("error", () => (now.textContent = root.dataset.failed));
if ("noDownload" in video.dataset) video.addEventListener("contextmenu", (event) => event.preventDefault());
addEventListener("hashchange", () => seek(markFor(location.hash)));

follow();
seek(markFor(location.hash));
// The browser scrolls to the segment's row when the page has loaded, which may put the picture out of sight.
if (markFor(location.hash)) addEventListener("load", () => setTimeout(() => root.scrollIntoView()));
