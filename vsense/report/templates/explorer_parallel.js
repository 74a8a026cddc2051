// Parallel coordinates: one line for each case, through its value on every dimension to its score.
const MOST_LINES = 3000;
const COLUMN_WIDTH = 130; // Pixels, at least.
const FAN = 0.12; // The lines through one label fan out over this share of the way to the next, or they would be one.
const hasWebGL = () => Boolean(document.createElement("canvas").getContext("webgl"));
// By the name of a dimension, or by the score itself: the ranges that were dragged along its axis.
const brushes = new Map();

// The axes of the plot. Each has a key for its brush, a title, a range, ticks, and the place of a case along it.
function columnsOf(score) {
  const columns = cube.dimensions.map((dimension) => {
    const { name: key, title, labels, values } = dimension;
    if (values) {
      const sorted = values.toSorted();
      const scale = scaleOf({ low: sorted[0], high: sorted.at(-1), logarithmic: dimension.logarithmic });
      return { ...scale, key, title, place: (each) => scale.place(values[positionOf(each, dimension.axis)]) };
    }
    const last = labels.length - 1;
    const ordered = dimension.numeric ? labels : labels.toReversed();
    function place(each) {
      const level = dimension.numeric ? levelOf(each, dimension) : last - levelOf(each, dimension);
      return level + FAN * (scattered(each) - level / Math.max(1, last));
    }
    return { key, title, range: [0, last], ticks: labelTicks(ordered, 16, 20), place };
  });
  const scale = scaleOf(score.spanOfCases);
  return [...columns, { ...scale, key: score, title: scoreTitle(score), place: (each) => scale.place(score.values[each]) }];
}

// Those of the cases that lie within the dragged ranges, whether their lines are drawn or not.
function withinBrushes(cases, score) {
  for (const { key, place } of brushes.size ? columnsOf(score) : []) {
    const ranges = brushes.get(key);
    if (ranges) cases = cases.filter((each) => ranges.some(([low, high]) => place(each) >= low && place(each) <= high));
  }
  return cases;
}

// Plotly draws ticks that read the same in one place, so each gets its own number of spaces without width. It also
// ends an axis and its brush at the last tick.
function parallelTicks(ticks, [, top]) {
  if (!ticks.tickvals) return ticks;
  const tickvals = [...new Set([...ticks.tickvals, top])];
  return { tickvals, ticktext: tickvals.map((_, i) => (ticks.ticktext[i] ?? " ") + "\u200b".repeat(i)) };
}

async function drawParallel(score, cases, onBrush) {
  const element = byId("parallel");
  const note = byId("parallel-note");
  const valued = cases.filter((each) => !Number.isNaN(score.values[each]));
  element.hidden = !valued.length || !(element.data || hasWebGL());
  if (element.hidden) {
    note.textContent = valued.length ? "This plot needs WebGL, which this browser has switched off." : "No case has a value.";
    return;
  }
  const drawn = spreadOver(valued, MOST_LINES);
  const columns = columnsOf(score);
  const dimensions = columns.map(({ key, range, ticks, place }) => (
    { label: "", range, ...parallelTicks(ticks, range), values: drawn.map(place), constraintrange: brushes.get(key) }
  ));
  const [cmin, cmax] = columns.at(-1).range;
  const line = { color: dimensions.at(-1).values, colorscale: "Viridis", cmin, cmax };
  // Plotly's own labels cannot be wrapped.
  const annotations = columns.map(({ title }, i) => ({
    text: wrapped(shortened(title, 60), 18), x: i / (columns.length - 1), y: 1.03,
    xref: "paper", yref: "paper", xanchor: "center", yanchor: "bottom", showarrow: false,
  }));
  const width = Math.max(element.parentNode.clientWidth, COLUMN_WIDTH * columns.length);
  const layout = { width, height: 420, margin: { t: 85, r: 70, b: 20, l: 150 }, annotations };
  function noteBrushes() {
    element.data[0].dimensions.forEach(({ constraintrange: ranges }, i) => {
      if (ranges?.length) brushes.set(columns[i].key, Array.isArray(ranges[0]) ? ranges : [ranges]);
      else brushes.delete(columns[i].key);
    });
    onBrush();
  }
  const trace = { type: "parcoords", dimensions, line, rangefont: { color: "rgba(0,0,0,0)" }, tickfont: { size: 11 } };
  await plot(element, [trace], layout, { plotly_restyle: noteBrushes }, { displayModeBar: false });
  const share = drawn.length < valued.length ? ` ${drawn.length} of ${valued.length} cases are drawn; a filter acts on all.` : "";
  note.textContent = `Each line is a case. Drag along an axis to filter the cases, and click the axis to undo that.${share}`;
}
