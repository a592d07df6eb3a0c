// Confirming uses the options of the dry run, so a changed option must be checked first.
const options = document.querySelector("[data-options]");
const confirmation = document.querySelector("[data-confirm]");

options.addEventListener("change", () => {
  const boxes = [...options.querySelectorAll("[type=checkbox]")];
  if (confirmation) confirmation.disabled = boxes.some((box) => box.checked !== box.defaultChecked);
});
