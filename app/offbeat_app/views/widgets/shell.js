async function rasterised(svg) {
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  await image.decode();
  const canvas = new OffscreenCanvas(2 * image.width, 2 * image.height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}

// The server soon forgets a tab that has gone, so the way back is a reload, which restores it.
async function awaitServer() {
  document.body.classList.add("ob-offline");
  await new Promise((resolve) => setTimeout(resolve, 1500));
  fetch("static/js/bokeh.min.js", { method: "HEAD", cache: "no-store" })
    .then((answer) => (answer.status < 500 ? location.reload() : awaitServer()), awaitServer);
}

async function download(name, content) {
  const blob = name.endsWith(".png") ? await rasterised(content) : new Blob([content]);
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A pane is an element with data-pane: a <details>, a <dialog>, or a card that shares its slot.
export function render({ model, view }) {
  const panes = [...document.querySelectorAll("[data-pane]")];
  const report = () =>
    model.send_msg({ shown: panes.filter((p) => p.open ?? !p.hidden).map((p) => p.dataset.pane) });

  function reveal(name) {
    const pane = panes.find((each) => each.dataset.pane === name);
    if (pane.showModal) pane.open || pane.showModal();
    else if (pane.matches("details")) pane.open = true;
    else for (const card of panes) if (card.dataset.slot === pane.dataset.slot) card.hidden = card !== pane;
    report();
  }

  for (const pane of panes) {
    pane.ontoggle = pane.onclose = report;
    // The backdrop counts as the dialog itself; its content lies in children.
    if (pane.showModal) pane.onpointerdown = (event) => event.target === pane && pane.close();
  }
  for (const opener of document.querySelectorAll("[data-reveals]")) {
    opener.onclick = () => reveal(opener.dataset.reveals);
  }
  // For scripts that drive the page: resolves once the server has acted on all that went before.
  const echoes = [];
  window.caughtUp = () => new Promise((resolve) => (echoes.push(resolve), model.send_msg({ echo: true })));
  model.on("msg:custom", (message) => {
    if (message.echo) echoes.shift()();
    if (message.reveal) reveal(message.reveal);
    if (message.download) download(message.download, message.content);
  });
  document.addEventListener("keydown", (event) => {
    const typing = event.composedPath()[0].matches("input:not([type=range], [type=checkbox]), textarea, select");
    const key = event.key.toLowerCase();
    // Leaving a field once it is entered gives the next key back to the page.
    if (key === "enter" && event.composedPath()[0].matches("input[type=text]")) event.composedPath()[0].blur();
    const plain = !(event.ctrlKey || event.metaKey || event.altKey) || key === "z" || key === "y";
    if (!typing && plain && !document.querySelector("dialog[open]")) model.send_msg({ key });
  });
  view.model.document.on_event("connection_lost", () => document.body.matches(".ob-offline") || awaitServer());

  // The way back to the Series page leads to what it showed.
  document.querySelector(".ob-bar nav a").onclick = ({ target }) => {
    target.search = JSON.parse(sessionStorage.getItem("offbeat") ?? "[]")[0] ?? "";
  };

  function offer() {
    for (const tab of document.querySelectorAll("[role=tab]")) {
      tab.hidden = model.absent.includes(tab.dataset.reveals);
    }
    const gone = panes.find((pane) => !pane.hidden && model.absent.includes(pane.dataset.pane));
    if (gone) reveal(panes.find((pane) => pane.dataset.slot === gone.dataset.slot).dataset.pane);
    else if (model.front) reveal(model.front);
    else report();
  }
  model.on(["absent", "front"], offer);
  offer();
}
