// Every use of the private parts of Bokeh's and Panel's scripts. If one changes, the page is only slower.
(() => {
  const prototypeOf = (module, name) => Bokeh.require(module)[name].prototype;

  // Puts `wrap(method)` in a method's place.
  function replace(prototype, name, wrap) {
    if (!prototype[name]) throw new TypeError(`BokehJS has no ${name}`);
    prototype[name] = wrap(prototype[name]);
  }

  // Each paint writes its style sheets anew, and then asks the browser for every colour, font and
  // width, which lays the page out again. Our plots' styles change only with the window's size.
  function rememberStyles() {
    let known = new WeakMap();
    addEventListener("resize", () => (known = new WeakMap()));
    const remember = (lookUp) =>
      function (name) {
        if (!(this.obj ?? this).el.isConnected) return lookUp.call(this, name);
        if (!known.has(this)) known.set(this, {});
        return (known.get(this)[name] ??= lookUp.call(this, name));
      };
    replace(prototypeOf("core/visuals/visual", "VisualProperties"), "_get_css_value", remember);
    const plots = prototypeOf("models/plots/plot_canvas", "PlotView");
    const { get } = Object.getOwnPropertyDescriptor(plots, "base_font_size");
    Object.defineProperty(plots, "base_font_size", { get: remember(get) });
    replace(prototypeOf("core/dom", "InlineStyleSheet"), "_update", (write) => function (css) {
      if (css !== this.css) write.call(this, css);
    });
  }

  const renderers = () => prototypeOf("models/renderers/glyph_renderer", "GlyphRendererView");

  // A glyph has an unseen element that follows its bounds, for others to attach to. None does.
  function leaveElements() {
    replace(renderers(), "update_position", () => () => {});
  }

  // A glyph has four twins, for when it is selected, not selected, muted or dragged, and all five
  // work through the data. Ours have one look, so a twin is the glyph itself, less that work.
  function spareTwins() {
    const work = ["set_base", "set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data", "remove"];
    const idle = Object.fromEntries(work.map((name) => [name, { value() {} }]));
    replace(renderers(), "build_glyph_view", (build) => function (glyph) {
      const isTwin = glyph !== this.model.glyph && glyph !== this.model.hover_glyph;
      return isTwin ? Object.create(this.glyph, idle) : build.call(this, glyph);
    });
  }

  // Overlays have a canvas of their own, so a glyph tagged "front" can change without a new paint
  // of those behind it. Bokeh would let it spill over the axes there.
  function separateFront() {
    Object.defineProperty(renderers(), "needs_clip", { value: true });
    replace(renderers(), "initialize", (initialize) => function () {
      if (this.model.tags.includes("front")) this.model.setv({ level: "overlay" }, { sync: false });
      initialize.call(this);
    });
  }

  // Our components are plain JavaScript that imports nothing. Panel would translate each from
  // TypeScript, and load it through a shim, which the page leaves out.
  function loadPlainly() {
    window.importShim ??= Object.assign((url) => import(url), { addImportMap() {} });
    replace(Bokeh.Panel.ReactiveESM.prototype, "compile", () => function () {
      return this.esm;
    });
  }

  window.shortcutsHold = true;
  for (const take of [loadPlainly, rememberStyles, leaveElements, spareTwins, separateFront]) {
    try {
      take();
    } catch {
      window.shortcutsHold = false;
    }
  }
})();
