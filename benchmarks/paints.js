// Timing in the page. A paint counts as done once the frame that holds it has been produced.
window.paints = (() => {
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const named = (name) => Bokeh.documents[0].get_model_by_name(name);
  const busy = () => document.querySelector(".ob-view:not([hidden])[data-state=busy]");
  const framed = (then) => requestAnimationFrame(() => setTimeout(() => then(performance.now())));
  let last = 0;
  let onSeriesPaint = null;

  function watch() {
    for (const view of Bokeh.index.query((each) => each.repainted && !each.timed)) {
      view.timed = true;
      view.repainted.connect(() => {
        framed((now) => (last = now));
        if (view.model.name === "series") onSeriesPaint?.();
      });
    }
    new MutationObserver(() => framed((now) => (last = now))).observe(document.body, {
      subtree: true,
      attributeFilter: ["data-state"],
    });
  }

  async function quiet() {
    while (busy() || performance.now() - last < 400) await sleep(20);
    return last;
  }

  // The time until `source` is painted anew, and until everything has settled.
  async function time(source, act) {
    await quiet();
    const { data } = named(source);
    const start = performance.now();
    const painted = new Promise((resolve) => {
      onSeriesPaint = () => named(source).data !== data && ((onSeriesPaint = null), framed(resolve));
    });
    act();
    const first = await painted;
    return [first - start, Math.max(first, await quiet()) - start];
  }

  function slide(value) {
    const bare = [...Bokeh.documents[0].all_models].find((model) => model.type.endsWith("Slider"));
    if (bare) return time("shading", () => (bare.value = value));
    const view = Bokeh.index.query_one((each) => each.model.data?.label === "Window");
    const number = view.shadow_el.querySelector("input[type=number]");
    return time("shading", () => ((number.value = value), number.onchange()));
  }

  const zoom = (start, end) => time("line", () => named("visible").setv({ start, end }));

  // When the five views were complete, and the verdict too, in milliseconds since 1970.
  async function firstScreen() {
    while (!window.Bokeh?.documents[0]?.is_idle || busy()) await sleep(10);
    const now = await new Promise(framed);
    while (document.querySelector(".ob-verdict[data-state=busy]")) await sleep(10);
    const answered = performance.now();
    watch();
    return [now, answered].map((time) => performance.timeOrigin + time);
  }

  return { firstScreen, slide, zoom };
})();
