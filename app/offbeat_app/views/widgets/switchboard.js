export function render({ model, el }) {
  // Rows are kept and changed, so that progress does not take a button from under the pointer.
  const lines = model.rows.map(({ key, title, hint, colour }) => {
    const line = el.appendChild(document.createElement("div"));
    line.className = "method";
    line.innerHTML = `<label><input type="checkbox"></label><span></span><button></button>`;
    const [label, state, button] = line.children;
    const box = label.firstChild;
    label.append(title);
    label.title = hint;
    box.style.accentColor = colour;
    box.onchange = () => model.send_msg({ key, action: box.checked ? "on" : "off" });
    button.onclick = () => model.send_msg({ key, action: button.textContent });
    return { box, state, button };
  });

  function draw() {
    model.rows.forEach((row, index) => {
      const { box, state, button } = lines[index];
      // Progress that was sent before a click must not undo it.
      if (box.defaultChecked !== row.on) box.checked = box.defaultChecked = row.on;
      state.textContent = row.state;
      state.title = row.detail;
      button.textContent = row.action;
      button.hidden = !row.action;
    });
  }
  model.on("rows", draw);
  draw();
}
