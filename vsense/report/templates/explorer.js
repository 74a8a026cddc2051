// A heatmap of any score over any two axes. Users' text only ever goes into textContent and attributes.
"use strict";
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const MOST_CELLS = 200; // Along each axis; a longer one is thinned.
const MOST_NUMBERED = 16; // More columns than this hold no numbers.
const MEAN = -1; // Stands for all the values of an axis.

const cube = JSON.parse(document.getElementById("cube").textContent);
const unpack = (text) => new Float32Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
const decode = ({ texts, codes }) => Array.from(unpack(codes), (code) => texts[code]);
const statuses = decode(cube.status);
const warnings = decode(cube.warning);

function add(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

// A drop-down list of [value, text] pairs, which redraws the heatmap.
function menu(id, title, options, chosen) {
  const select = add(add(document.getElementById("controls"), "label", title), "select");
  for (const [value, text] of options) add(select, "option", text).value = value;
  return Object.assign(select, { id, value: chosen, onchange: () => draw(select) });
}

const varying = cube.axes.map((axis, i) => [i, axis.title]).filter(([i]) => cube.axes[i].labels.length > 1);
const seedsLast = [...varying].sort(([a], [b]) => cube.axes[a].random - cube.axes[b].random);
const scoreWords = new Map(cube.scores.map((entry) => [entry.name, entry.words]));
const perTarget = cube.scores.filter((entry) => entry.target !== null);
const targetWords = new Map(perTarget.map((entry) => [entry.target, entry.target_words]));
const score = menu("score", "Score", scoreWords, cube.scores[0].name);
const target = menu("target", "Target", targetWords, perTarget[0]?.target);
const x = menu("x", "Across", varying, seedsLast[1][0]);
const y = menu("y", "Down", varying, seedsLast[0][0]);
const held = cube.axes.map((axis, i) =>
  menu(`axis-${i}`, axis.title, [...axis.labels.entries(), [MEAN, "mean"]], axis.random ? MEAN : 0));
let shownAxes = [x.value, y.value];

// The colour at a share of the scale, from 0 to 1.
function colour(share) {
  const place = Math.min(share, 0.9999) * (VIRIDIS.length - 1);
  const below = Math.floor(place);
  return `rgb(${VIRIDIS[below].map((value, k) => value + (place - below) * (VIRIDIS[below + 1][k] - value))})`;
}

// The ends of the colour scale. As in the figures, round-off neither stretches nor fills it.
function colourScale(means) {
  let values = [...means].sort((a, b) => a - b);
  if (values[0] >= 0 && values.at(-1) > 0) {
    const groups = [[]];
    for (const value of values.filter((each) => each > 0)) {
      if (value > cube.scale.outlying * groups.at(-1).at(-1)) groups.push([]);
      groups.at(-1).push(value);
    }
    const largest = groups.reduce((best, group) => (group.length >= best.length ? group : best));
    const bulk = 2 * largest.length >= groups.flat().length ? largest : groups.flat();
    values = values[0] === 0 && bulk.at(-1) <= cube.scale.ratio * bulk[0] ? [0, ...bulk] : bulk;
  }
  const low = values[0];
  const high = values.at(-1);
  const log = low > 0 && high > cube.scale.ratio * low;
  const place = log ? Math.log : (value) => value;
  function share(value) {
    if (high - low <= cube.scale.same * Math.abs(high)) return value > high ? 1 : value < low ? 0 : 0.5;
    return (place(Math.min(Math.max(value, low), high)) - place(low)) / (place(high) - place(low));
  }
  return { low, high, log, share };
}

// Rows of cells, each with the sum and the count of its cases' values, and a reason or a warning if one has any.
function gather(values, across, down) {
  const chosen = held.map((select) => Number(select.value));
  const sizes = cube.axes.map((axis) => axis.labels.length);
  const cells = cube.axes[down].labels.map(() => cube.axes[across].labels.map(() => ({ sum: 0, count: 0 })));
  const index = [];
  values.forEach((value, flat) => {
    let rest = flat;
    for (let i = sizes.length - 1; i >= 0; i--) {
      index[i] = rest % sizes[i];
      rest = Math.floor(rest / sizes[i]);
      if (i !== across && i !== down && chosen[i] !== MEAN && index[i] !== chosen[i]) return;
    }
    const cell = cells[index[down]][index[across]];
    if (statuses[flat] !== "ok") cell.reason = statuses[flat];
    if (warnings[flat]) cell.warning = warnings[flat];
    if (Number.isFinite(value)) {
      cell.sum += value;
      cell.count += 1;
    }
  });
  return cells;
}

// Makes the menus agree with each other, and returns the score that they choose.
function settleMenus(changed) {
  if (x.value === y.value) {
    if (changed === x) y.value = shownAxes[0];
    else x.value = shownAxes[1];
  }
  shownAxes = [x.value, y.value];
  const offered = cube.scores.filter((entry) => entry.name === score.value);
  const entry = offered.find((each) => each.target === target.value) ?? offered[0];
  if (entry.target !== null) target.value = entry.target;
  for (const option of target.options) option.disabled = !offered.some((each) => each.target === option.value);
  const show = (select, visible) => (select.parentNode.style.display = visible ? "" : "none");
  show(target, entry.target !== null);
  held.forEach((select, i) => show(select, !shownAxes.includes(String(i)) && cube.axes[i].labels.length > 1));
  return entry;
}

function thinned(axis) {
  return [...axis.labels.entries()].filter(([i]) => i % Math.ceil(axis.labels.length / MOST_CELLS) === 0);
}

function draw(changed) {
  const entry = settleMenus(changed);
  const [across, down] = shownAxes.map(Number);
  const columns = cube.axes[across];
  const rows = cube.axes[down];
  const cells = gather(unpack(entry.values), across, down);
  const means = cells.flat().filter((cell) => cell.count).map((cell) => cell.sum / cell.count);
  const scale = colourScale(means);
  const readout = document.getElementById("readout");
  const table = document.getElementById("heatmap");

  table.replaceChildren();
  const top = add(table, "tr");
  add(top, "th");
  add(top, "th", columns.title).colSpan = thinned(columns).length;
  const ticks = add(table, "tr");
  add(ticks, "th", rows.title);
  for (const [, label] of thinned(columns)) add(ticks, "th", label);
  for (const [i, rowLabel] of thinned(rows)) {
    const row = add(table, "tr");
    add(row, "th", rowLabel);
    for (const [j, columnLabel] of thinned(columns)) {
      const { sum, count, reason, warning } = cells[i][j];
      const value = sum / count;
      const cell = add(row, "td", count && columns.labels.length <= MOST_NUMBERED ? value.toPrecision(3) : "");
      if (count) {
        const share = scale.share(value);
        Object.assign(cell.style, { backgroundColor: colour(share), color: share > 0.6 ? "black" : "white" });
      }
      if (reason && !count) cell.className = "failed";
      else if (warning) cell.className = "flagged";
      const found = [count && `${entry.title} = ${value.toPrecision(5)}`, count > 1 && `mean of ${count}`, reason];
      const said = [...found, warning && `warning: ${warning}`].filter(Boolean).join("; ") || "no value";
      cell.title = `${rows.title} = ${rowLabel}, ${columns.title} = ${columnLabel}: ${said}`;
      cell.onmouseover = () => (readout.textContent = cell.title);
    }
  }
  if (!means.length) {
    readout.textContent = `${entry.title} has no value here.`;
    return;
  }
  const range = `from ${scale.low.toPrecision(3)} (dark) to ${scale.high.toPrecision(3)}`;
  const marks = cells.flat().some((cell) => cell.warning) ? " A red corner marks warnings." : "";
  readout.textContent = `${entry.title} ${range}${scale.log ? ", on a log scale" : ""}.${marks} Point at a cell to read it.`;
}

draw();
