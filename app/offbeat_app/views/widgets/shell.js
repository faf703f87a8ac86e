const DIM_AFTER_MS = 500;

const all = (selector) => [...document.querySelectorAll(selector)];

// A field that is being typed in never leaves the page, or it would lose its caret and be sent half written.
function rewriteAround(field, part, markup) {
  const fresh = Object.assign(document.createElement("template"), { innerHTML: markup }).content;
  const isTwin = (each) => each.dataset.action === field.dataset.action;
  let [kept, twin] = [field, [...fresh.querySelectorAll("[type=text]")].find(isTwin)];
  if (!twin) return part.replaceChildren(fresh);
  kept.defaultValue = twin.defaultValue;
  for (; kept !== part; [kept, twin] = [kept.parentNode, twin.parentNode]) {
    for (const old of [...kept.parentNode.childNodes]) if (old !== kept) old.remove();
    while (twin.previousSibling) kept.before(twin.parentNode.firstChild);
    while (twin.nextSibling) kept.after(twin.parentNode.lastChild);
  }
}

function fill(name, markup) {
  const part = document.querySelector(`[data-part="${name}"]`);
  if (part.querySelector("[type=range]:active")) return; // it is being dragged
  const focused = part.contains(document.activeElement) && document.activeElement;
  const folded = part.querySelector("details")?.open === false;
  if (focused.type === "text") rewriteAround(focused, part, markup);
  else part.innerHTML = markup;
  if (folded) part.querySelector("details")?.removeAttribute("open");
  const current = part.querySelector("[aria-current]");
  if (current && current.dataset.action !== part.dataset.current) {
    // Only the list scrolls, never the page.
    const [own, room] = [current, part].map((each) => each.getBoundingClientRect());
    part.scrollTop += Math.max(0, own.bottom - room.bottom) + Math.min(0, own.top - room.top - own.height);
  }
  part.dataset.current = current?.dataset.action ?? "";
  if (!focused || focused.isConnected) return;
  const controls = [...part.querySelectorAll("[data-action]:enabled")];
  const heir = controls.find((each) => each.dataset.action === focused.dataset.action) ?? controls[0];
  heir?.focus({ preventScroll: true });
}

function caption(name, { note, notable, state, message, hint }) {
  const card = document.querySelector(`.ob-${name}[data-state]`);
  if (card.dataset.state !== state) {
    // A transition with a delay would cost every card a layer at every slider move.
    clearTimeout(card.dimming);
    if (state === "busy") card.dimming = setTimeout(() => card.classList.add("ob-waiting"), DIM_AFTER_MS);
    else card.classList.remove("ob-waiting");
  }
  card.dataset.state = state;
  card.ariaBusy = state === "busy";
  const line = card.querySelector(".ob-note");
  if (!line) return;
  const title = hint ? `${note}\n${hint}` : note;
  if (line.title !== title) Object.assign(line, { textContent: note, title });
  line.classList.toggle("ob-notable", notable);
  const over = card.querySelector(".ob-message");
  if (over.textContent !== message) over.textContent = message;
}

function fillWindow(slot) {
  for (const card of all(".ob-view")) {
    card.querySelector(".ob-expand").ariaPressed = card.classList.toggle("ob-full", card.dataset.slot === slot);
  }
}

function forwardControls(model) {
  const forward = (fits) => ({ target }) => {
    const control = target.closest("[data-part] [data-action]");
    if (!control || !fits(control)) return;
    const value = control.matches("button") ? [] : [control.value];
    model.send_msg({ part: control.closest("[data-part]").dataset.part, action: control.dataset.action, value });
  };
  document.addEventListener("click", forward((control) => control.matches("button")));
  document.addEventListener("change", forward((control) => !control.matches("[data-live]")));
  document.addEventListener("input", forward((control) => control.matches("[data-live]")));
}

// A pane is an element with data-pane: a <details>, a <dialog>, or a card that shares its slot.
export function render({ model, view }) {
  const panes = all("[data-pane]");
  const report = () =>
    model.send_msg({ shown: panes.filter((p) => p.open ?? !p.hidden).map((p) => p.dataset.pane) });

  function reveal(name) {
    const pane = panes.find((each) => each.dataset.pane === name);
    if (pane.showModal) pane.open || pane.showModal();
    else if (pane.matches("details")) pane.open = true;
    else for (const card of panes) if (card.dataset.slot === pane.dataset.slot) card.hidden = card !== pane;
    report();
    return pane;
  }

  for (const pane of panes) {
    pane.ontoggle = pane.onclose = report;
    // The backdrop counts as the dialog itself; its content lies in children.
    if (pane.showModal) pane.onpointerdown = (event) => event.target === pane && pane.close();
  }
  for (const opener of all("[data-reveals]")) {
    // Each card has the whole row of tabs, so the focus must go over to the new card's.
    opener.onclick = () => reveal(opener.dataset.reveals).querySelector("[aria-selected=true]")?.focus();
  }
  for (const tab of all("[role=tab]")) {
    tab.onkeydown = ({ key }) => {
      const tabs = [...tab.parentElement.children].filter((each) => !each.hidden);
      const move = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[key];
      if (move) tabs[(tabs.indexOf(tab) + move) % tabs.length].click();
    };
  }
  for (const button of all(".ob-expand")) {
    const card = button.closest(".ob-view");
    button.onclick = () => fillWindow(card.matches(".ob-full") ? null : card.dataset.slot);
  }
  document.querySelector(".ob-skip").onclick = () => {
    const finding = document.querySelector(".ob-findings button");
    if (finding) return finding.focus();
    const card = document.querySelector("[data-slot=anomalies]:not([hidden]), [data-slot=ranking]");
    const within = (node) => [...(node.shadowRoot?.children ?? []), ...node.children].flatMap((each) => [each, ...within(each)]);
    within(card).find((each) => each.role === "grid")?.focus();
  };
  document.querySelector(".ob-findings")?.addEventListener("keydown", (event) => {
    const [move, lines] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], all(".ob-findings button")];
    if (!move) return;
    event.preventDefault();
    lines[lines.indexOf(event.target) + move]?.focus();
  });
  const tip = document.querySelector(".ob-tip");
  document.querySelector(".ob-timeline")?.addEventListener("pointermove", ({ clientX, clientY }) => {
    tip.style.translate = `${clientX + 14 + 260 > innerWidth ? `calc(${clientX - 14}px - 100%)` : `${clientX + 14}px`} ${clientY + 14}px`;
  });
  forwardControls(model);

  // For scripts that drive the page: resolves once the server has acted on all that went before.
  const echoes = [];
  window.caughtUp = () => new Promise((resolve) => (echoes.push(resolve), model.send_msg({ echo: true })));
  model.on("msg:custom", (message) => {
    for (const entry of Object.entries(message.parts ?? {})) fill(...entry);
    for (const entry of Object.entries(message.captions ?? {})) caption(...entry);
    if (message.echo) echoes.shift()();
    const revealed = message.reveal && reveal(message.reveal);
    if (message.scroll) revealed.scrollIntoView({ block: "nearest" });
    if (message.download) download(message.download, message.content);
  });
  document.addEventListener("keydown", (event) => {
    const [target] = event.composedPath();
    const typing = target.matches("input:not([type=range], [type=checkbox]), textarea, select");
    const key = event.key.toLowerCase();
    // Leaving a field once it is entered gives the next key back to the page.
    if (key === "enter" && target.matches("input[type=text]")) target.blur();
    const plain = !(event.ctrlKey || event.metaKey || event.altKey) || key === "z" || key === "y";
    if (typing || !plain || document.querySelector("dialog[open]")) return;
    if (key === "?") reveal("help");
    else if (key === "escape" && document.querySelector(".ob-full")) fillWindow(null);
    else model.send_msg({ key });
  });
  view.model.document.on_event("connection_lost", awaitServer);
  watchConnection(window.caughtUp);
  offerTour();

  // The way back to the Series page leads to what it showed.
  document.querySelector(".ob-bar nav a").onclick = ({ target }) => {
    target.search = JSON.parse(sessionStorage.getItem("offbeat") ?? "[]")[0] ?? "";
  };

  function offer() {
    for (const tab of all("[role=tab]")) tab.hidden = model.absent.includes(tab.dataset.reveals);
    const gone = panes.find((pane) => !pane.hidden && model.absent.includes(pane.dataset.pane));
    if (gone) reveal(panes.find((pane) => pane.dataset.slot === gone.dataset.slot).dataset.pane);
    if (model.front) reveal(model.front);
    report();
  }
  model.on(["absent", "front"], offer);
  offer();
}
