// Puts the similar records in place of the link to them, once it is nearly in sight. If that fails, the link stays.

const link = document.querySelector("[data-similar]");

async function load() {
  const response = await fetch(link.href);
  if (!response.ok || document.activeElement === link) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  link.parentElement.replaceWith(page.getElementById("similar-records"));
}

new IntersectionObserver(
  (entries, observer) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    observer.disconnect();
    load().catch(() => {});
  },
  { rootMargin: "400px" },
).observe(link);
