// The stops are the items of the template's list. Each names the element that it tells of.
function offerTour() {
  const box = document.querySelector(".ob-tour");
  if (!box) return;
  const stops = [...box.querySelectorAll("li")];
  const [next, end] = box.querySelectorAll("button");
  let at = -1;

  function go(to) {
    document.querySelector(".ob-toured")?.classList.remove("ob-toured");
    box.hidden = !stops[(at = to)];
    if (box.hidden) return;
    stops.forEach((stop, place) => (stop.hidden = place !== at));
    next.textContent = stops[at + 1] ? `Next (${at + 1} of ${stops.length})` : "Done";
    const subject = document.querySelector(stops[at].dataset.of);
    subject.classList.add("ob-toured");
    subject.scrollIntoView({ block: "nearest" });
    const { left, top, right, bottom } = subject.getBoundingClientRect();
    const below = bottom + box.offsetHeight + 16 < innerHeight;
    const above = top - box.offsetHeight > 16;
    const x = below || above ? left + 12 : right + 8;
    box.style.left = `${Math.max(8, Math.min(x, innerWidth - box.offsetWidth - 8))}px`;
    box.style.top = `${below ? bottom + 8 : above ? top - box.offsetHeight - 8 : Math.max(8, top + 80)}px`;
    next.focus();
  }

  next.onclick = () => go(at + 1);
  end.onclick = () => go(-1);
  box.addEventListener("keydown", ({ key }) => key === "Escape" && go(-1));
  document.addEventListener("click", ({ target }) => target.matches("[data-action='Take the tour']") && go(0));
  if (location.hash === "#tour") go(0);
}
