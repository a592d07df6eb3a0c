// Ties each line's field to its place on the page.

const picture = document.querySelector(".correct svg");
const fields = [...document.querySelectorAll(".correct [data-box]")];
const boxOf = (field) => field.dataset.box.split(" ").map(Number);

for (const field of fields) {
  field.addEventListener("focus", () => {
    ["x", "y", "width", "height"].forEach((side, n) => picture.querySelector("rect").setAttribute(side, boxOf(field)[n]));
  });
}

picture.addEventListener("click", (event) => {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
  const holds = ([left, top, width, height]) => left <= x && x <= left + width && top <= y && y <= top + height;
  fields.find((field) => holds(boxOf(field)))?.focus();
});
