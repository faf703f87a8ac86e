// The one use of BokehJS's private parts. Without its footing the page is only slower.
//
// Every paint asks the browser afresh whether a style sheet overrules each colour, font and width,
// which lays the page out each time. Ours change only with the window's size.
(() => {
  const visuals = window.Bokeh?.require?.("core/visuals/visual")?.VisualProperties?.prototype;
  const lookUp = visuals?._get_css_value;
  if (!lookUp) return;
  let known = new WeakMap();
  addEventListener("resize", () => (known = new WeakMap()));
  visuals._get_css_value = function remembered(name) {
    if (!this.obj.el.isConnected) return "";
    if (!known.has(this)) known.set(this, {});
    return (known.get(this)[name] ??= lookUp.call(this, name));
  };
})();
