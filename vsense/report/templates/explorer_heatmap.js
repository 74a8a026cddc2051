// A score over two dimensions, as views/heatmap.py prints it: numbers rise upwards, and names read downwards.
const MOST_NUMBERED = 14; // With more cells along an axis, they hold no numbers.
const MOST_MARKED = 5000; // Cells with a red corner.
const NARROW = 600; // Pixels.
const FAILED_COLOUR = "#d0d0d0";

// Rows of cells, each a list of its cases. Without a dimension down the side, there is one row.
function casesByCell(cases, across, down) {
  const cells = (down?.labels ?? [""]).map(() => across.labels.map(() => []));
  for (const each of cases) cells[down ? levelOf(each, down) : 0][levelOf(each, across)].push(each);
  return cells;
}

// Over the cases that have a value; null if none has.
function meanOf(cases, score) {
  const values = cases.map((each) => score.values[each]).filter((value) => !Number.isNaN(value));
  return values.length ? values.reduce((sum, value) => sum + value) / values.length : null;
}

function cellWords(cases, score) {
  const mean = meanOf(cases, score);
  const valued = cases.filter((each) => !Number.isNaN(score.values[each]));
  const failed = cases.filter((each) => !works(each));
  const warned = cases.filter(hasWarnings);
  const share = (some) => (cases.length > 1 ? ` (${some.length} of ${cases.length} cases)` : "");
  const phrases = [];
  if (mean !== null) phrases.push(`${scoreTitle(score)} = ${numberText(mean, 5)}`);
  if (valued.length > 1) phrases.push(`mean of ${valued.length} cases`);
  if (failed.length) phrases.push(`cannot work${share(failed)}: ${textOf(failed[0], "status")}`);
  if (warned.length) phrases.push(`has warnings${share(warned)}`);
  return phrases.join("; ") || "no value";
}

// One shape that gives each cell with warnings a red corner, or none if they are too many to draw.
function warningCorners(cells, rises) {
  const up = rises ? 1 : -1;
  const corners = [];
  cells.forEach((row, y) => row.forEach((cases, x) => {
    const top = y + 0.5 * up;
    if (cases.some(hasWarnings)) corners.push(`M${x + 0.5},${top}L${x + 0.32},${top}L${x + 0.5},${top - 0.36 * up}Z`);
  }));
  if (!corners.length || corners.length > MOST_MARKED) return { count: corners.length, shapes: [] };
  const line = { color: "white", width: corners.length > MOST_NUMBERED ** 2 ? 0 : 0.6 };
  return { count: corners.length, shapes: [{ type: "path", path: corners.join(""), fillcolor: cube.colours.flagged, line }] };
}

// One shape that strikes through each cell that has a colour although some of its cases cannot work.
function failureStrokes(cells, score) {
  const strokes = [];
  cells.forEach((row, y) => row.forEach((cases, x) => {
    if (!cases.every(works) && meanOf(cases, score) !== null) strokes.push(`M${x - 0.5},${y - 0.5}L${x + 0.5},${y + 0.5}`);
  }));
  const shape = { type: "path", path: strokes.join(""), line: { color: "gray", width: 1 } };
  return strokes.length ? [shape] : [];
}

function heatmapTraces(cells, score, scale, width, barOnTop) {
  const means = cells.map((row) => row.map((cases) => meanOf(cases, score)));
  const each = (convert) => means.map((row, y) => row.map((mean, x) => convert(mean, cells[y][x])));
  const isCoarse = Math.max(cells.length, cells[0].length) <= MOST_NUMBERED;
  const shared = { type: "heatmap", hoverinfo: "none", hoverongaps: false, xgap: Number(isCoarse), ygap: Number(isCoarse) };
  const colorbar = { ...scale.ticks, tickangle: 0, thickness: 12, outlinewidth: 0 };
  if (barOnTop) {
    Object.assign(colorbar, { orientation: "h", y: 1, title: { text: wrapped(scoreTitle(score), 40), side: "top" } });
  } else {
    colorbar.title = { text: wrapped(scoreTitle(score), 28), side: "right" };
  }
  const [zmin, zmax] = scale.range;
  const coloured = { ...shared, z: each((mean) => (mean === null ? null : scale.place(mean))), zmin, zmax, colorbar };
  coloured.colorscale = "Viridis";
  if (isCoarse && width / cells[0].length > 50) {
    Object.assign(coloured, { text: each((mean) => numberText(mean ?? NaN)), texttemplate: "%{text}", textfont: { size: 11 } });
  }
  // Cells without a value can be opened too. Those that cannot work are grey.
  const blank = each((mean, cases) => (mean === null && cases.length ? Number(!cases.every(works)) : null));
  const greys = [[0, "white"], [1, FAILED_COLOUR]];
  return [{ ...shared, z: blank, zmin: 0, zmax: 1, colorscale: greys, showscale: false }, coloured];
}

async function drawHeatmap({ score, across, down, ends }, cases, open) {
  const element = byId("heatmap");
  const cells = casesByCell(cases, across, down);
  const rises = !down || down.numeric;
  const corners = warningCorners(cells, rises);
  const width = Math.min(element.parentNode.clientWidth, Math.max(620, 280 + 70 * across.labels.length));
  const letters = width < NARROW ? 12 : 24;
  const barOnTop = width < NARROW || cells.length < 4;
  const isFine = Math.max(cells.length, across.labels.length) > MOST_NUMBERED;
  const margin = { t: barOnTop ? 100 : 30, r: 10, b: 60, l: 10 };
  const rowsHeight = Math.min(40 * cells.length, 480);
  const xticks = labelTicks(across.labels, width / 45, 24);
  const longest = Math.max(...xticks.ticktext.map((text) => text.length)) * LETTER_WIDTH;
  const isCrowded = longest * xticks.tickvals.length > 0.65 * width;
  const axis = { showgrid: false, zeroline: false, ticks: "", automargin: true };
  const layout = {
    width,
    height: Math.max(rowsHeight, down ? 120 : 0) + margin.t + margin.b + (isCrowded ? longest : 0),
    margin,
    dragmode: isFine ? "zoom" : false,
    shapes: [...corners.shapes, ...failureStrokes(cells, score)],
    xaxis: { ...axis, ...xticks, tickangle: isCrowded ? -90 : 0, range: [-0.5, cells[0].length - 0.5] },
    yaxis: { ...axis, visible: Boolean(down), range: rises ? [-0.5, cells.length - 0.5] : [cells.length - 0.5, -0.5] },
  };
  layout.xaxis.title = { text: wrapped(across.title, width / 10), standoff: 8 };
  if (down) {
    Object.assign(layout.yaxis, labelTicks(down.labels, 24, letters));
    layout.yaxis.title = { text: wrapped(down.title, Math.max(18, rowsHeight / 9)), standoff: 8 };
  }

  const hints = ["Click a cell to open its case."];
  if (corners.shapes.length) hints.push("A red corner marks warnings.");
  else if (corners.count) hints.push(`${corners.count} cells have warnings, too many to mark; a filter leaves them out.`);
  if (!cases.every(works)) hints.push("A cell that is grey or struck through has a case that cannot work.");
  const say = (words) => (byId("readout").textContent = words);
  say(hints.join(" "));
  const handlers = {
    plotly_click: ({ points: [{ x, y }] }) => open(cells[y][x]),
    plotly_unhover: () => say(hints.join(" ")),
    plotly_hover({ points: [{ x, y }] }) {
      const row = down ? `${down.title} = ${down.labels[y]}, ` : "";
      say(`${row}${across.title} = ${across.labels[x]}: ${cellWords(cells[y][x], score)}`);
    },
  };
  const traces = heatmapTraces(cells, score, scaleOf(ends), width, barOnTop);
  Plotly.purge(element); // Or a colour bar that moves would leave its ticks behind.
  await plot(element, traces, layout, handlers, { displayModeBar: isFine });
}
