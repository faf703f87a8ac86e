const AHEAD = 8; // rows kept ready above those in sight
const PADDING = 10; // pixels around a cell's text, as in grid.css
const LEAST = { text: 7, words: 9, heat: 8 }; // letters, for the kinds that can give way

const pen = new OffscreenCanvas(0, 0).getContext("2d");
const measured = new Map();
const MOST_MEASURED = 20_000;

function element(role, className, text = "") {
  return Object.assign(document.createElement("div"), { role, className, textContent: text });
}

function dot([colour, letter]) {
  const made = Object.assign(document.createElement("i"), { textContent: letter, ariaHidden: true });
  made.style.background = colour;
  return made;
}

function widthOf(text, font) {
  const key = font + text;
  if (!measured.has(key)) {
    if (measured.size > MOST_MEASURED) measured.clear();
    if (pen.wanted !== font) pen.font = pen.wanted = font;
    measured.set(key, Math.ceil(pen.measureText(text).width) + 2);
  }
  return measured.get(key);
}

// Words are left out whole; any other text loses its middle, since names often differ at the end.
function shortened(text, width, font, kind) {
  const whole = widthOf(text, font);
  if (whole <= width) return text;
  for (let kept = Math.floor((text.length * width) / whole); kept > 0; kept--) {
    const cut = kind === "words" ? text.lastIndexOf(" ", kept) : -1;
    const tail = kind === "words" ? 0 : kept >> 1;
    const short = cut > 0 ? `${text.slice(0, cut)} …` : `${text.slice(0, kept - tail)}…${text.slice(text.length - tail)}`;
    if (widthOf(short, font) <= width) return short;
  }
  return "…";
}

const shades = (digits) =>
  [...digits].map((digit, at) => `var(--heat-${digit}) ${(100 * at) / digits.length}% ${(100 * (at + 1)) / digits.length}%`);

export function render({ model, el }) {
  const grid = element("grid", "grid");
  const head = element("row", "head");
  const body = element("rowgroup", "body");
  Object.assign(grid, { tabIndex: 0, ariaLabel: model.label });
  grid.append(head, body);
  el.append(grid);
  let page = JSON.parse(model.page);
  let room = 0, tall = 0, height = 24, em = 12.5, fonts = {}, widths = [], drawnHead = "", top = 0, unseen = null;

  // Every number is shown whole. Text gives way next, and then the columns that can be dropped.
  function fit(columns) {
    const needs = columns.map(({ title, kind, cells, dots, sort }) => {
      const heading = widthOf(title + (sort === "none" ? "" : "↑"), fonts.head);
      const own = { heat: () => room, check: () => 1.3 * em, dots: () => Math.max(0, ...dots.map((each) => each.length)) * 1.2 * em }[kind];
      const most = own ? own() : Math.max(0, ...cells.map((cell) => widthOf(cell, fonts[kind] ?? fonts.text)));
      const least = kind in LEAST ? Math.min(most, LEAST[kind] * 0.62 * em) : most;
      return [least, most].map((width) => Math.max(width, heading) + PADDING);
    });
    const total = (side) => needs.reduce((sum, need) => sum + need[side], 0);
    const droppable = columns.map((_, at) => at).filter((at) => columns[at].drop_order).sort((a, b) => columns[b].drop_order - columns[a].drop_order);
    const wanted = () => needs.reduce((sum, [least, most], at) => sum + (columns[at].drop_order || columns[at].kind === "heat" ? least : Math.min(most, 20 * em)), 0);
    for (const at of droppable) if (wanted() > room) needs[at] = [0, 0];
    let left = Math.max(0, room - total(0));
    const fitted = needs.map(([least]) => least);
    // The least demanding column is satisfied first.
    const order = needs.map((_, at) => at).sort((a, b) => needs[a][1] - needs[a][0] - (needs[b][1] - needs[b][0]));
    order.forEach((at, done) => {
      const more = Math.min(needs[at][1] - needs[at][0], left / (order.length - done));
      fitted[at] += more;
      left -= more;
    });
    const shown = fitted.filter(Boolean).length;
    return fitted.map((width) => width && Math.floor(width + left / shown));
  }

  // Each label begins at its tick. Those that would overlap or stick out are left out, and a clock's
  // time with them if it has lost its date.
  function axis(ticks, width) {
    let free = 0, dated = true;
    return ticks.flatMap(([share, label]) => {
      const [left, size] = [share * width, widthOf(label, fonts.head) + 6];
      const fits = left >= free && left + size <= width + PADDING;
      if (label.includes("-")) dated = fits;
      if (!fits || !dated) return [];
      free = left + size;
      const tick = Object.assign(document.createElement("span"), { textContent: label });
      tick.style.left = `${left + PADDING / 2}px`;
      return [tick];
    });
  }

  function heading(column, at) {
    const cell = element("columnheader", column.kind, column.title);
    Object.assign(cell, { title: column.hint, ariaSort: column.sort, hidden: !widths[at] });
    if (column.ticks.length) cell.replaceChildren(...axis(column.ticks, widths[at] - PADDING));
    cell.ariaLabel = column.title;
    cell.onclick = () => model.send_msg({ sort: column.title });
    return cell;
  }

  function line(key, index) {
    const { columns, selected, first } = page;
    const row = element("row", "line");
    row.style.top = `${(first + index) * height}px`;
    row.ariaSelected = selected.includes(key);
    columns.forEach(({ kind, cells, dots, bars }, at) => {
      const text = cells[index];
      const cell = row.appendChild(element("gridcell", kind));
      cell.hidden = !widths[at];
      if (kind === "heat") {
        cell.style.backgroundImage = `linear-gradient(90deg, ${shades(text || "x")})`;
      } else if (kind === "check") {
        const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: bars[index], ariaLabel: text, tabIndex: -1 });
        box.onpointerdown = (event) => event.stopPropagation();
        box.onchange = () => model.send_msg({ tick: key });
        cell.append(box);
      } else if (dots) {
        cell.ariaLabel = cell.title = text;
        cell.append(...dots[index].map(dot));
      } else {
        const gives = kind in LEAST && widths[at];
        cell.textContent = gives ? shortened(text, widths[at] - PADDING, fonts[kind], kind) : text;
        if (gives) cell.title = text;
        if (bars) cell.style.setProperty("--share", bars[index]);
      }
    });
    row.onpointerdown = (event) => {
      const how = event.shiftKey ? "range" : event.ctrlKey || event.metaKey ? "toggle" : "only";
      if (event.button === 0) model.send_msg({ pick: key, how });
    };
    return row;
  }

  function draw(reveal = null) {
    const { columns, rows, first, total } = page;
    if (!room) return;
    widths = fit(columns);
    const heads = JSON.stringify([widths, columns.map(({ title, sort, ticks }) => title + sort + ticks)]);
    if (heads !== drawnHead) {
      grid.style.setProperty("--columns", widths.filter(Boolean).map((width) => `${width}px`).join(" "));
      head.replaceChildren(...columns.map(heading));
      drawnHead = heads;
    }
    grid.ariaRowCount = total;
    grid.hidden = !columns.length;
    // A slider move replaces all rows, so those out of sight wait until the user scrolls.
    const [from, to] = [Math.max(0, top - first), Math.max(0, top - first + Math.ceil(tall / height))];
    body.replaceChildren(...rows.slice(from, to).map((key, at) => line(key, from + at)));
    unseen = () => {
      body.prepend(...rows.slice(0, from).map(line));
      body.append(...rows.slice(to).map((key, at) => line(key, to + at)));
    };
    body.style.height = `${total * height}px`;
    if (reveal !== null) {
      const lowest = (reveal + 2) * height - tall;
      grid.scrollTop = Math.min(reveal * height, Math.max(grid.scrollTop, Math.ceil(lowest / height) * height));
    }
  }

  new ResizeObserver(([{ contentRect }]) => {
    const style = getComputedStyle(grid);
    em = parseFloat(style.fontSize);
    height = Math.round(1.9 * em);
    grid.style.setProperty("--row", `${height}px`);
    const mono = style.getPropertyValue("--mono");
    fonts = { text: `${em}px ${style.fontFamily}`, head: `600 ${0.92 * em}px ${style.fontFamily}`, words: `${0.92 * em}px ${mono}` };
    [room, tall] = [Math.max(0, contentRect.width - 18), contentRect.height]; // less a margin and the scroll bar
    top = Math.floor(grid.scrollTop / height);
    draw();
  }).observe(el.getRootNode().host ?? el);

  grid.onscroll = () => {
    const { first, rows, total } = page;
    top = Math.floor(grid.scrollTop / height);
    unseen?.();
    unseen = null;
    const bottom = Math.min(total, top + Math.ceil(tall / height) + 2);
    if (Math.max(0, top - 2) < first || bottom > first + rows.length) {
      model.send_msg({ scroll: Math.max(0, top - AHEAD) });
    }
  };
  grid.onkeydown = (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const tick = event.key === " " ? page.selected[0] : undefined;
    if (!move && tick === undefined) return;
    event.preventDefault();
    model.send_msg(move ? { move } : { tick });
  };
  model.on("page", () => draw((page = JSON.parse(model.page)).reveal));
}
