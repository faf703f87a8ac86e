export function render({ model }) {
  const show = () => {
    const card = document.querySelector(`.ob-view.ob-${model.card}`);
    const { note, notable, state, message } = model.status;
    const line = card.querySelector(".ob-note");
    line.textContent = line.title = note;
    line.classList.toggle("ob-notable", notable);
    card.querySelector(".ob-message").textContent = message;
    card.dataset.state = state;
    card.ariaBusy = state === "busy";
  };
  model.on("status", show);
  show();
}
