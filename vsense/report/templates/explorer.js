// A heatmap of any score over any two axes. Users' text only ever goes into textContent and attributes.
"use strict";
const cube = JSON.parse(document.getElementById("cube").textContent);
const unpack = (text) => new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const codes = unpack(cube.status);
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const MOST_CELLS = 200; // Along each axis; a longer one is thinned.

function add(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

function menu(id, title, options, chosen) {
  const select = add(add(document.getElementById("controls"), "label", title), "select");
  for (const [value, text] of options) add(select, "option", text).value = value;
  return Object.assign(select, { id, value: chosen, onchange: () => draw(select) });
}

const varying = cube.axes.map((axis, i) => [i, axis.title]).filter(([i]) => cube.axes[i].labels.length > 1);
const firstAxes = [...varying].sort(([a], [b]) => cube.axes[a].random - cube.axes[b].random);
const names = [...new Set(cube.scores.map((s) => s.name))];
const targets = [...new Set(cube.scores.map((s) => s.target))].filter((t) => t !== null);
const score = menu("score", "Score", names.map((n) => [n, n]), names[0]);
const target = menu("target", "Target", targets.map((t) => [t, t]), targets[0]);
const x = menu("x", "Across", varying, firstAxes[1][0]);
const y = menu("y", "Down", varying, firstAxes[0][0]);
const held = cube.axes.map((axis, i) =>
  menu(`axis-${i}`, axis.title, [...axis.labels.entries(), [-1, "mean"]], axis.random ? -1 : 0));
let shown = [x.value, y.value];

function colour(share) {
  const place = Math.min(share, 0.9999) * (VIRIDIS.length - 1), low = Math.floor(place);
  return `rgb(${VIRIDIS[low].map((c, k) => c + (place - low) * (VIRIDIS[low + 1][k] - c))})`;
}

function gather(values, across, down) {
  const chosen = held.map((select) => +select.value), sizes = cube.axes.map((axis) => axis.labels.length);
  const cells = cube.axes[down].labels.map(() => cube.axes[across].labels.map(() => ({ sum: 0, count: 0 })));
  const index = [];
  values.forEach((value, flat) => {
    for (let i = sizes.length - 1, rest = flat; i >= 0; rest = Math.floor(rest / sizes[i--])) {
      index[i] = rest % sizes[i];
      if (i !== across && i !== down && chosen[i] >= 0 && index[i] !== chosen[i]) return;
    }
    const cell = cells[index[down]][index[across]], reason = cube.reasons[codes[flat]];
    if (reason !== "ok") cell.reason = reason;
    if (Number.isFinite(value)) [cell.sum, cell.count] = [cell.sum + value, cell.count + 1];
  });
  return cells;
}

function draw(changed) {
  if (x.value === y.value) changed === x ? (y.value = shown[0]) : (x.value = shown[1]);
  shown = [x.value, y.value];
  const [across, down] = shown.map(Number), offered = cube.scores.filter((s) => s.name === score.value);
  const entry = offered.find((s) => s.target === target.value) ?? offered[0];
  if (entry.target !== null) target.value = entry.target;
  for (const option of target.options) option.disabled = !offered.some((s) => s.target === option.value);
  const show = (select, on) => (select.parentNode.style.display = on ? "" : "none");
  show(target, entry.target !== null);
  held.forEach((select, i) => show(select, i !== across && i !== down && select.length > 2));

  const cells = gather(unpack(entry.values), across, down);
  const means = cells.flat().filter((c) => c.count).map((c) => c.sum / c.count);
  const low = means.reduce((a, b) => Math.min(a, b), Infinity), high = means.reduce((a, b) => Math.max(a, b), -Infinity);
  const log = low > 0 && high > 30 * low, scale = log ? Math.log : (v) => v;
  const kept = (axis) => [...axis.labels.entries()].filter(([i]) => i % Math.ceil(axis.labels.length / MOST_CELLS) === 0);
  const [columns, rows] = [cube.axes[across], cube.axes[down]], readout = document.getElementById("readout");
  const table = document.getElementById("heatmap");
  table.replaceChildren();
  const top = add(table, "tr"), ticks = add(table, "tr");
  add(top, "th");
  add(top, "th", columns.title).colSpan = kept(columns).length;
  add(ticks, "th", rows.title);
  for (const [, label] of kept(columns)) add(ticks, "th", label);
  for (const [i, rowLabel] of kept(rows)) {
    const row = add(table, "tr");
    add(row, "th", rowLabel);
    for (const [j, columnLabel] of kept(columns)) {
      const { sum, count, reason } = cells[i][j], value = sum / count;
      const cell = add(row, "td", count && columns.labels.length <= 16 ? value.toPrecision(3) : "");
      const share = (scale(value) - scale(low)) / (scale(high) - scale(low)) || 0;
      if (count) Object.assign(cell.style, { background: colour(share), color: share > 0.6 ? "black" : "white" });
      else if (reason) cell.className = "failed";
      const found = [count && `${entry.title} = ${value.toPrecision(5)}`, count > 1 && `mean of ${count}`, reason];
      cell.title = `${rows.title} = ${rowLabel}, ${columns.title} = ${columnLabel}: ${found.filter(Boolean).join("; ") || "no value"}`;
      cell.onmouseover = () => (readout.textContent = cell.title);
    }
  }
  const range = means.length ? `from ${low.toPrecision(3)} (dark) to ${high.toPrecision(3)}` : "has no value here";
  readout.textContent = `${entry.title} ${range}${log ? ", on a log scale" : ""}. Point at a cell to read it.`;
}

draw();
