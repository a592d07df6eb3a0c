// Ticking records: the whole page at once, a run with Shift, and a count of those ticked.
const form = document.querySelector("[data-records]");

if (form) {
  const boxes = [...form.querySelectorAll("input[name=id]")];
  const all = form.querySelector("[data-tick-all]");
  let last = null;

  const count = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    form.querySelector("[data-ticked-count]").textContent = `(${ticked})`;
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
  };

  form.addEventListener("click", ({ target, shiftKey }) => {
    if (target === all) {
      boxes.forEach((box) => (box.checked = all.checked));
    } else if (boxes.includes(target)) {
      const ends = [boxes.indexOf(target), boxes.indexOf(shiftKey && last ? last : target)];
      boxes.slice(Math.min(...ends), Math.max(...ends) + 1).forEach((box) => (box.checked = target.checked));
      last = target;
    } else {
      return;
    }
    form.elements.ticked.value = "yes";
    count();
  });
  window.addEventListener("pageshow", count);
}

// The preview of a correction: the whole page at once.
const page = document.querySelector("[data-tick-page]");
if (page) {
  const boxes = [...page.form.querySelectorAll("input[name=change]")];
  page.checked = boxes.every((box) => box.checked);
  page.addEventListener("change", () => boxes.forEach((box) => (box.checked = page.checked)));
}
