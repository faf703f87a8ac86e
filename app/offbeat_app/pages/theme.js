// Runs before the first paint. The system's preference holds until the switch is used.
(() => {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const stored = () => {
    try {
      return localStorage.getItem("offbeat-theme");
    } catch {}
  };
  const apply = (theme) => {
    document.documentElement.dataset.theme = theme ?? (system.matches ? "dark" : "light");
    document.querySelector(".ob-theme")?.setAttribute("aria-pressed", document.documentElement.dataset.theme === "dark");
  };
  system.onchange = () => apply(stored());
  addEventListener("DOMContentLoaded", () => apply(stored()));
  addEventListener("click", ({ target }) => {
    if (!target.matches(".ob-theme")) return;
    const dark = document.documentElement.dataset.theme !== "dark";
    apply(dark ? "dark" : "light");
    try {
      if (dark === system.matches) localStorage.removeItem("offbeat-theme");
      else localStorage.setItem("offbeat-theme", dark ? "dark" : "light");
    } catch {}
  });
  apply(stored());
})();
