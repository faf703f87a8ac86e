// Keeps in the browser what a reload needs, since the server forgets a tab once it has gone.
//   state, query    the page's state without its files, for this tab; the address that goes with it
//   files, id       the uploads in one bundle, or null; what tells that bundle from others
//   marks, of       the marks on the data with that fingerprint, for any later tab
//   recall, unless  asks for the marks on a fingerprint, unless any of these others has some kept
//   resend          asks for the bundle, as an upload of this name
const SPARE_BUNDLES = 4;

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function bundles() {
  const opening = indexedDB.open("offbeat");
  opening.onupgradeneeded = () => opening.result.createObjectStore("files");
  return (await done(opening)).transaction("files", "readwrite").objectStore("files");
}

// A duplicated tab shares its original's bundle, so no tab deletes one. Each holds a lock on its
// own, and the oldest of those that nobody holds make room.
let release = () => {};
function hold(key) {
  release();
  if (key) navigator.locks?.request(`offbeat-${key}`, { mode: "shared" }, () => new Promise((end) => (release = end)));
}

async function makeRoom() {
  const held = new Set((await navigator.locks?.query())?.held.map(({ name }) => name));
  const store = await bundles();
  const keys = (await done(store.getAllKeys())).slice(0, 1 - SPARE_BUNDLES);
  for (const key of keys) if (!held.has(`offbeat-${key}`)) store.delete(key);
}

export function render({ model }) {
  const [stateName, filesName, idName] = ["", "-files", "-files-id"].map((ending) => model.store + ending);
  const keepState = (state) => sessionStorage.setItem(stateName, JSON.stringify([location.search, state]));
  let readdressing;
  // A reload asks for the address as it is now, so the state must stay under that one.
  addEventListener("beforeunload", () => clearTimeout(readdressing));

  async function keptFiles() {
    const key = Number(sessionStorage.getItem(filesName));
    return key ? done((await bundles()).get(key)) : undefined;
  }

  async function keepFiles(files, id) {
    if (files && sessionStorage.getItem(idName) === id && (await keptFiles())) return;
    const key = files && Date.now() + Math.random();
    sessionStorage.removeItem(filesName);
    hold(key);
    if (!files) return;
    await makeRoom();
    const store = await bundles();
    store.put(new Blob([files]), key);
    // A full store shows only when the transaction ends.
    await new Promise((resolve, reject) => Object.assign(store.transaction, { oncomplete: resolve, onabort: reject }));
    sessionStorage.setItem(filesName, key);
    sessionStorage.setItem(idName, id);
  }

  async function obey(message) {
    if (message.state) {
      // Browsers limit how often the address may change, so a drag changes it once.
      clearTimeout(readdressing);
      readdressing = setTimeout(() => {
        history.replaceState(null, "", message.query ? `?${message.query}` : location.pathname);
        obeyed({ again: message.state });
      }, 250);
    }
    if (message.state || message.again) keepState(message.state ?? message.again);
    if ("files" in message) await keepFiles(message.files, message.id);
    if (message.of) localStorage.setItem(`offbeat-marks-${message.of}`, message.marks);
    if (message.recall && !message.unless?.some((name) => localStorage.getItem(`offbeat-marks-${name}`))) {
      const marks = localStorage.getItem(`offbeat-marks-${message.recall}`);
      if (marks) model.send_msg({ marks, of: message.recall });
    }
    if (message.resend) {
      const file = new File([(await keptFiles()) ?? ""], message.resend);
      document.dispatchEvent(new CustomEvent("ob-open", { detail: [file] }));
    }
  }

  // Storage may be full or forbidden. The app works on without it, and says so.
  let turn = Promise.resolve();
  const obeyed = (message) => {
    const attempt = () => obey(message).catch(() => model.send_msg({ unkept: "files" in message ? "files" : "marks" }));
    if ("files" in message) turn = turn.then(attempt);
    else attempt();
  };

  async function greet() {
    // An address that was edited asks for something else than what this tab showed.
    const [search, state] = JSON.parse(sessionStorage.getItem(stateName) ?? "[]");
    if (search !== location.search) return {};
    hold(sessionStorage.getItem(filesName));
    return { state, files: Boolean(await keptFiles()) };
  }

  model.on("msg:custom", obeyed);
  greet().catch(() => ({})).then((kept) => model.send_msg({ hello: true, ...kept }));
}
