// Copy buttons. They stay hidden without JavaScript, where the text can still be selected by hand.
for (const button of document.querySelectorAll(".citation [data-copy]")) {
  const panel = button.closest(".citation");
  const source = document.getElementById(button.dataset.copy);
  button.hidden = false;
  button.addEventListener("click", async () => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(source.textContent);
    } catch {
      // A site served without HTTPS has no clipboard API.
      getSelection().selectAllChildren(source);
      copied = document.execCommand("copy");
    }
    const status = panel.querySelector("[role=status]");
    status.textContent = copied ? panel.dataset.copied : panel.dataset.selected;
    source.after(status);
  });
}
