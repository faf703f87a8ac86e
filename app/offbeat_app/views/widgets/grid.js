const ROW = 24; // pixels, as in grid.css
const AHEAD = 8; // rows kept ready above those in sight

function element(role, className, text = "") {
  return Object.assign(document.createElement("div"), { role, className, textContent: text });
}

function dot(colour) {
  const made = document.createElement("i");
  made.style.background = colour;
  return made;
}

export function render({ model, el }) {
  const grid = element("grid", "grid");
  const head = element("row", "head");
  const body = element("rowgroup", "body");
  grid.tabIndex = 0;
  grid.append(head, body);
  el.append(grid);

  function heading(column) {
    const cell = element("columnheader", column.kind, column.title);
    cell.title = column.hint;
    cell.ariaSort = column.sort;
    cell.onclick = () => model.send_msg({ sort: column.title });
    return cell;
  }

  function line(key, index) {
    const { columns, selected, first } = model.page;
    const row = element("row", "line");
    row.style.top = `${(first + index) * ROW}px`;
    row.ariaSelected = selected.includes(key);
    for (const column of columns) {
      const cell = row.appendChild(element("gridcell", column.kind, column.cells[index]));
      cell.title = cell.textContent;
      if (column.dots) {
        cell.ariaLabel = cell.title;
        cell.replaceChildren(...column.dots[index].map(dot));
      }
      if (column.bars) cell.style.setProperty("--share", column.bars[index]);
    }
    row.onpointerdown = (event) => {
      const how = event.shiftKey ? "range" : event.ctrlKey || event.metaKey ? "toggle" : "only";
      if (event.button === 0) model.send_msg({ pick: key, how });
    };
    return row;
  }

  function draw() {
    const { columns, rows, total, reveal } = model.page;
    const tracks = columns.map(({ width }) => `minmax(${width}px, ${width}fr)`);
    grid.style.setProperty("--columns", tracks.join(" "));
    grid.style.setProperty("--width", `${columns.reduce((sum, { width }) => sum + width, 0)}px`);
    grid.ariaRowCount = total;
    head.replaceChildren(...columns.map(heading));
    body.replaceChildren(...rows.map(line));
    body.style.height = `${total * ROW}px`;
    if (reveal !== null) {
      const lowest = (reveal + 2) * ROW - grid.clientHeight;
      grid.scrollTop = Math.min(reveal * ROW, Math.max(grid.scrollTop, Math.ceil(lowest / ROW) * ROW));
    }
  }

  grid.onscroll = () => {
    const { first, rows, total } = model.page;
    const top = Math.floor(grid.scrollTop / ROW);
    const bottom = Math.min(total, top + Math.ceil(grid.clientHeight / ROW) + 2);
    if (Math.max(0, top - 2) < first || bottom > first + rows.length) {
      model.send_msg({ scroll: Math.max(0, top - AHEAD) });
    }
  };
  grid.onkeydown = (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!move) return;
    event.preventDefault();
    model.send_msg({ move });
  };
  model.on("page", draw);
  draw();
}
