const PIECE = 2 * 1024 * 1024;

export function render({ model, el }) {
  el.innerHTML = `<button type="button" class="bk-btn"></button><input type="file" hidden>`;
  const [button, input] = el.children;
  button.textContent = model.label;
  button.title = model.hint;
  input.ariaLabel = model.label;
  input.multiple = model.multiple;
  let files = [];

  function send({ file: index, offset }) {
    if (index === null) files = [];
    const file = files[index];
    button.disabled = Boolean(file);
    button.textContent = model.label;
    if (!file) return;
    button.textContent = `${Math.round((100 * (index + offset / (file.size || 1))) / files.length)}%`;
    const reader = new FileReader();
    reader.onloadend = () => {
      // A folder, or a file that has gone, cannot be read, and arrives as an empty file.
      const data = reader.result?.split("base64,")[1] ?? "";
      const total = files.reduce((sum, { size }) => sum + size, 0);
      const piece = data ? { size: file.size, offset, data } : { size: 0, offset: 0, data };
      model.send_msg({ name: file.name, file: index, files: files.length, total, ...piece });
    };
    reader.readAsDataURL(file.slice(offset, offset + PIECE));
  }

  function take(chosen) {
    if (files.length || !chosen.length) return;
    files = [...chosen].slice(0, model.multiple ? undefined : 1);
    const bytes = files.reduce((sum, { size }) => sum + size, 0);
    document.dispatchEvent(new CustomEvent("ob-transfer", { detail: 2 * bytes })); // there, and back to be kept
    send({ file: 0, offset: 0 });
  }

  button.onclick = () => input.click();
  input.onclick = () => (input.value = ""); // so that the same file can be opened again
  input.onchange = () => take(input.files);
  model.on("msg:custom", send);

  if (model.catches_drops) {
    const hover = (on) => (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("ob-dropping", on);
      if (event.type === "drop") take(event.dataTransfer.files);
    };
    document.addEventListener("ob-open", (event) => take(event.detail));
    document.addEventListener("dragover", hover(true));
    document.addEventListener("dragleave", hover(false));
    document.addEventListener("drop", hover(false));
  }
}
