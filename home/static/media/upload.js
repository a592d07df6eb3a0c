// The upload form sends each file's path within its folder, which the server would otherwise not get.

document.querySelector("[data-upload]")?.addEventListener("submit", (event) => {
  const form = event.target;
  const status = form.querySelector("button ~ [role=status]");
  const inFolder = [...form.elements.folder.files];
  if (inFolder.length + form.elements.chosen.files.length > Number(form.dataset.most)) {
    event.preventDefault();
    status.textContent = form.dataset.tooMany;
    return;
  }
  form.elements.paths.value = JSON.stringify(inFolder.map((file) => file.webkitRelativePath));
  status.textContent = form.dataset.sending;
});

if (document.querySelector("[data-waiting]")) setTimeout(() => location.reload(), 5000);
