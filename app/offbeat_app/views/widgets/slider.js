const NOTCHES = 1000; // of a logarithmic track
const PAUSE_MS = 30; // between the messages of one drag
const ECHO_MS = 400; // for which the server may still be reporting earlier moves

export function render({ model, el }) {
  el.innerHTML = `
    <div class="slider">
      <label></label>
      <button type="button" title="Let the data decide">auto</button>
      <input type="number"><input type="range"><span class="note"></span>
      <span class="shortcuts"></span>
    </div>`;
  const [label, auto, number, range, note, shortcuts] = el.firstElementChild.children;

  const ratio = () => Math.log(model.travel[1] / model.travel[0]) || 1;
  const toTrack = (value) =>
    model.logarithmic ? (NOTCHES * Math.log(value / model.travel[0])) / ratio() : value;
  const fromTrack = (place) =>
    model.logarithmic ? Math.round(model.travel[0] * Math.exp((ratio() * place) / NOTCHES)) : place;
  const held = (value) =>
    Math.min(model.limits[1] ?? Infinity, Math.max(model.limits[0] ?? -Infinity, value));

  function display(value) {
    const shown = value ?? model.automatic;
    if (!number.matches(":focus") || number.value === number.defaultValue) {
      number.value = number.defaultValue = shown ?? "";
    }
    note.textContent = model.note && `${model.value ?? model.automatic} points = ${model.note}`;
    auto.ariaPressed = value === null;
    for (const button of shortcuts.children) button.ariaPressed = Number(button.value) === shown;
    if (model.travel) {
      range.value = toTrack(shown ?? model.travel[0]);
      range.ariaValueText = shown;
      range.style.setProperty("--filled", (range.value - range.min) / (range.max - range.min));
    }
  }

  let unsent, pause, echo, sent;
  let gesture = 0; // the values of one drag share a number
  function flush() {
    pause = unsent ? setTimeout(flush, PAUSE_MS) : null;
    if (unsent) model.send_msg(unsent);
    unsent = null;
  }
  function choose(value, dragged = false) {
    if (!dragged) gesture++;
    number.defaultValue = number.value;
    display(value);
    unsent = { value: (sent = value), gesture };
    if (!pause) flush();
    clearTimeout(echo);
    echo = setTimeout(() => (echo = null), ECHO_MS);
  }

  function offer() {
    const buttons = model.shortcuts.map(([textContent, value]) =>
      Object.assign(document.createElement("button"), {
        textContent,
        value,
        title: `A strong period of the series: ${value} points`,
        onclick: () => choose(value),
      }),
    );
    shortcuts.replaceChildren(...buttons);
    refresh();
  }

  function refresh() {
    label.textContent = range.ariaLabel = model.label;
    number.ariaLabel = `${model.label}, as a number`;
    el.title = model.hint;
    auto.hidden = !model.optional;
    range.hidden = !model.travel;
    number.step = model.step;
    if (model.travel) {
      [range.min, range.max] = model.logarithmic ? [0, NOTCHES] : model.travel;
      range.step = model.logarithmic ? "any" : model.step;
    }
    if (!echo || model.value === sent) display(model.value);
    else setTimeout(refresh, ECHO_MS);
  }

  range.onpointerdown = () => gesture++;
  range.oninput = () => choose(fromTrack(range.valueAsNumber), true);
  range.onkeydown = (event) => {
    // A notch of a logarithmic track may be less than one point, or many.
    const move = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (!move || !model.logarithmic) return;
    event.preventDefault();
    choose(held(number.valueAsNumber + move));
  };
  number.onchange = () => {
    const typed = model.step === 1 ? Math.round(number.valueAsNumber) : number.valueAsNumber;
    choose(Number.isNaN(typed) ? (model.optional ? null : model.value) : held(typed));
  };
  auto.onclick = () => choose(model.value === null ? model.automatic : null);
  model.on(["value", "automatic", "travel", "note"], refresh);
  model.on("shortcuts", offer);
  offer();
}
