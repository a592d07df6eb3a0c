// Suggests names, agencies and subjects for the last word in a search box. Choosing one turns it into a filter.

const PAUSE = 150;
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function suggestIn(form, number) {
  const input = form.elements.q;
  const list = make("ul", { id: `suggestions-${number}`, className: "suggestions", role: "listbox", hidden: true });
  const status = make("span", { className: "visually-hidden", role: "status" });
  let [items, active, turn] = [[], -1, 0];
  const lastWord = () => input.value.match(/(?:^|\s)([^\s"-][^\s"]*)$/)?.[1] ?? "";

  function show(found) {
    items = found;
    list.replaceChildren(
      ...items.map((item, index) => {
        const option = make("li", { id: `${list.id}-${index}`, role: "option", onclick: () => choose(item) });
        const about = `${item.kind} ${item.count.toLocaleString("en")}`;
        option.append(make("span", { lang: "zh-Hant-TW", textContent: item.label }), " ", make("small", { textContent: about }));
        return option;
      }),
    );
    list.hidden = !items.length;
    input.ariaExpanded = String(items.length > 0);
    status.textContent = items.length ? form.dataset.suggested.replace("#", items.length) : "";
    highlight(-1);
  }

  function highlight(index) {
    active = index;
    [...list.children].forEach((option, at) => (option.ariaSelected = String(at === index)));
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[index].id);
  }

  function close() {
    turn += 1;
    show([]);
  }

  function refresh() {
    const [asked, word] = [++turn, lastWord()];
    highlight(-1);
    if (!word) return close();
    setTimeout(async () => {
      if (asked !== turn) return;
      const address = `${form.dataset.suggest}?${new URLSearchParams({ q: word })}`;
      const answer = await fetch(address).then((response) => response.json()).catch(() => ({ items: [] }));
      if (asked === turn && document.activeElement === input) show(answer.items);
    }, PAUSE);
  }

  function choose({ parameter, value }) {
    const params = new URLSearchParams(new FormData(form));
    params.set("q", input.value.slice(0, input.value.length - lastWord().length).trim());
    params.append(parameter, value);
    location.assign(`${form.action}?${params}`);
  }

  input.addEventListener("keydown", (event) => {
    // An input method uses these keys to choose its characters. Safari ends composing before the key arrives.
    if (event.isComposing || event.keyCode === 229 || !items.length) return;
    if (event.key === "ArrowDown") highlight((active + 1) % items.length);
    else if (event.key === "ArrowUp") highlight((Math.max(active, 0) + items.length - 1) % items.length);
    else if (event.key === "Escape") close();
    else if (event.key === "Enter" && active >= 0) choose(items[active]);
    else return;
    event.preventDefault();
  });
  input.addEventListener("input", (event) => event.isComposing || refresh());
  input.addEventListener("compositionstart", close);
  input.addEventListener("compositionend", refresh);
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault());

  list.ariaLabel = form.dataset.label;
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false", autocomplete: "off" });
  input.setAttribute("aria-controls", list.id);
  form.append(list, status);
}

document.querySelectorAll("form[data-suggest]").forEach(suggestIn);
