// Every use of BokehJS's private parts. Without their footing the page is only slower.
//
// Each paint writes its style sheets anew, and then asks the browser for every colour, font and
// width, which lays the page out again. Our plots' styles change only with the window's size.
(() => {
  let known = new WeakMap();
  addEventListener("resize", () => (known = new WeakMap()));

  const remember = (lookUp) =>
    function remembered(name) {
      if (!(this.obj ?? this).el.isConnected) return lookUp.call(this, name);
      if (!known.has(this)) known.set(this, {});
      return (known.get(this)[name] ??= lookUp.call(this, name));
    };

  try {
    const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype;
    if (visuals._get_css_value) visuals._get_css_value = remember(visuals._get_css_value);
    const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype;
    const { get } = Object.getOwnPropertyDescriptor(plots, "base_font_size");
    Object.defineProperty(plots, "base_font_size", { get: remember(get) });
    const sheets = Bokeh.require("core/dom").InlineStyleSheet.prototype, write = sheets._update;
    sheets._update = function (css) {
      if (css !== this.css) write.call(this, css);
    };
    window.shortcutsHold = Boolean(visuals._get_css_value && write);
  } catch {
    window.shortcutsHold = false;
  }
})();
