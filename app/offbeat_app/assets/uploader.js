const PIECE = 2 * 1024 * 1024;

export function render({ model, el }) {
  el.innerHTML = `<button type="button" class="bk-btn"></button><input type="file" hidden>`;
  const [button, input] = el.children;
  button.textContent = model.label;
  button.title = model.hint;
  let file = null;

  function send(offset) {
    if (offset === null) file = null;
    button.disabled = file !== null;
    button.textContent = file ? `${Math.round((100 * offset) / (file.size || 1))}%` : model.label;
    if (!file) return;
    const reader = new FileReader();
    reader.onloadend = () => {
      // A folder, or a file that has gone, cannot be read, and arrives as an empty file.
      const data = reader.result?.split("base64,")[1] ?? "";
      model.send_msg({ name: file.name, size: data ? file.size : 0, offset: data ? offset : 0, data });
    };
    reader.readAsDataURL(file.slice(offset, offset + PIECE));
  }

  function take(files) {
    if (file || !files.length) return;
    file = files[0];
    send(0);
  }

  button.onclick = () => input.click();
  input.onclick = () => (input.value = ""); // so that the same file can be opened again
  input.onchange = () => take(input.files);
  model.on("msg:custom", ({ next }) => send(next));

  if (model.catches_drops) {
    const hover = (on) => (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("ob-dropping", on);
      if (event.type === "drop") take(event.dataTransfer.files);
    };
    document.addEventListener("dragover", hover(true));
    document.addEventListener("dragleave", hover(false));
    document.addEventListener("drop", hover(false));
  }
}
