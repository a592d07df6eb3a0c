// Keeps the citation on the page or segment that is on view. Without it, the form under the citation does the same.

const form = document.querySelector("[data-cite]");
const choice = form.elements.cite;
const [text, link, ris] = ["text", "link", "ris"].map((name) => document.getElementById(`citation-${name}`));
const video = document.querySelector("[data-player] video");

function cite(fragment) {
  const own = document.querySelector(`[data-own][data-page="${CSS.escape(fragment.replace("page-", ""))}"]`);
  let option = [...choice.options].find(({ value }) => value === fragment);
  if (!option && own) choice.add((option = new Option(form.dataset.pageLocator.replace("#", own.dataset.page), fragment)));
  form.hidden = choice.length < 2;
  choice.value = option?.value ?? "";
  const locator = choice.value ? `，${option.text}` : form.dataset.whole;
  link.href = link.textContent = form.dataset.link + (choice.value && `#${choice.value}`);
  text.textContent = form.dataset.before + locator + form.dataset.between + link.textContent + form.dataset.after;
  ris.search = choice.value && `cite=${choice.value}`;
}

function follow() {
  const playing = video?.currentTime > 0 && document.querySelector("tr[id^='segment-'][aria-current]");
  const fragment = playing ? playing.id : location.hash.slice(1);
  if (fragment !== follow.last && /^(page|segment)-\d+$/.test(fragment)) cite((follow.last = fragment));
}

form.querySelector("button").hidden = true;
choice.addEventListener("change", () => cite(choice.value));
addEventListener("hashchange", follow);
// The viewer and the player change the address without an event, but they mark what is on view.
new MutationObserver(follow).observe(document.querySelector("main"), { subtree: true, attributeFilter: ["aria-current"] });
follow();
