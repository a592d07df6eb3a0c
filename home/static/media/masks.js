// Pointer and keys both fill the form's four numbers, which are percentages of the page.
(() => {
  const page = document.querySelector("[data-mask-page]");
  const form = document.querySelector("[data-mask-form]");
  const outline = page.querySelector("[data-mask-new]");
  const SIDES = ["x", "y", "width", "height"];
  const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const FIRST = [40, 45, 20, 10];
  const within = (value, least, most) => Math.min(Math.max(value, least), most);
  const sides = () => SIDES.map((name) => Number(form.elements[name].value) || 0);
  const show = () => sides().forEach((value, index) => outline.setAttribute(SIDES[index], `${Math.max(value, 0)}%`));
  let start = null;

  function set(x, y, width, height) {
    [x, y] = [within(x, 0, 99.9), within(y, 0, 99.9)];
    const values = [x, y, within(width, 0.1, 100 - x), within(height, 0.1, 100 - y)];
    SIDES.forEach((name, index) => (form.elements[name].value = Number(values[index].toFixed(1))));
    show();
  }

  function pointAt(event) {
    const box = page.getBoundingClientRect();
    const shares = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
    return shares.map((share) => within(share * 100, 0, 100));
  }

  page.addEventListener("pointerdown", (event) => {
    start = pointAt(event);
    page.setPointerCapture(event.pointerId);
  });
  page.addEventListener("pointermove", (event) => {
    if (!start) return;
    const [x, y] = pointAt(event);
    set(Math.min(x, start[0]), Math.min(y, start[1]), Math.abs(x - start[0]), Math.abs(y - start[1]));
  });
  page.addEventListener("lostpointercapture", () => (start = null));

  page.addEventListener("keydown", (event) => {
    if (event.key === "Enter") return form.requestSubmit(form.elements.draw);
    if (!STEPS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [across, down] = STEPS[event.key];
    const [x, y, width, height] = sides()[2] ? sides() : FIRST;
    if (event.shiftKey) set(x, y, width + across, height + down);
    else set(within(x + across, 0, 100 - width), within(y + down, 0, 100 - height), width, height);
    const inputs = SIDES.map((name) => form.elements[name]);
    form.querySelector("[data-mask-status]").textContent = inputs.map((i) => `${i.labels[0].textContent} ${i.value}`).join("，");
  });

  form.addEventListener("input", show);
  show();
})();
