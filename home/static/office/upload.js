// Says at once that the chosen files are past the limits, instead of after a long upload.
const input = document.querySelector("input[data-most-bytes]");

input.addEventListener("change", () => {
  const { mostFiles, mostBytes, tooMany, tooLarge } = input.dataset;
  const large = [...input.files].find((file) => file.size > Number(mostBytes));
  if (input.files.length > Number(mostFiles)) input.setCustomValidity(tooMany);
  else input.setCustomValidity(large ? `${large.name}: ${tooLarge}` : "");
  input.reportValidity();
});

const button = input.form.querySelector("[data-once]");
input.form.addEventListener("submit", () => (button.disabled = true));
window.addEventListener("pageshow", () => (button.disabled = false));
