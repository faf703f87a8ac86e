// Keeps in the browser what a reload needs, since the server forgets a tab once it has gone.
//   state, query    the analysis without its files, for this tab; the address that goes with it
//   files           the uploaded files, as an analysis file, or null
//   marks, of       the marks on the data with that fingerprint, for any later tab
//   recall          asks for the marks on a fingerprint
//   resend          asks for the files
const MOST_BUNDLES = 4;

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

async function keepFiles(files) {
  const earlier = Number(sessionStorage.getItem("offbeat-files"));
  const key = Date.now() + Math.random();
  sessionStorage.removeItem("offbeat-files");
  if (!earlier && !files) return;
  const store = await bundles();
  store.delete(earlier);
  if (!files) return;
  await done(store.put(new Blob([files]), key));
  sessionStorage.setItem("offbeat-files", key);
  for (const old of (await done(store.getAllKeys())).slice(0, -MOST_BUNDLES)) store.delete(old);
}

async function keptFiles() {
  const key = Number(sessionStorage.getItem("offbeat-files"));
  return key ? done((await bundles()).get(key)) : undefined;
}

const keepState = (state) => sessionStorage.setItem("offbeat", JSON.stringify([location.search, state]));

export function render({ model }) {
  let readdressing;

  async function obey(message) {
    if (message.state) {
      keepState(message.state);
      // Browsers limit how often the address may change, so a drag changes it once.
      clearTimeout(readdressing);
      readdressing = setTimeout(() => {
        history.replaceState(null, "", `?${message.query}`);
        keepState(message.state);
      }, 250);
    }
    if ("files" in message) await keepFiles(message.files);
    if (message.of) localStorage.setItem(`offbeat-marks-${message.of}`, message.marks);
    if (message.recall) {
      const marks = localStorage.getItem(`offbeat-marks-${message.recall}`);
      if (marks) model.send_msg({ marks });
    }
    if (message.resend) {
      const file = new File([(await keptFiles()) ?? ""], "analysis.offbeat");
      document.dispatchEvent(new CustomEvent("ob-open", { detail: [file] }));
    }
  }

  async function greet() {
    // An address that was edited asks for something else than what this tab showed.
    const [search, state] = JSON.parse(sessionStorage.getItem("offbeat") ?? "[]");
    return search === location.search ? { state, files: Boolean(await keptFiles()) } : {};
  }

  // Storage may be full or forbidden; the app then works on without it.
  model.on("msg:custom", (message) => obey(message).catch(console.warn));
  greet().catch(() => ({})).then((kept) => model.send_msg({ hello: true, ...kept }));
}
