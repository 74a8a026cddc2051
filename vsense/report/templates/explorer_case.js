// One case: its warnings, its scores, its history and its settings.
const MOST_OFFERED = 200; // Cases of one cell.
const REFERENCE_COLOUR = "#1a1a1a";

const scoreOf = (name, target) => cube.scores.find((score) => score.name === name && score.target === target);
const amount = (value, unit) => (Number.isFinite(value) ? `${numberText(value)} ${unit}`.trim() : numberText(value));
const marked = (each, text) => (hasWarnings(each) ? `${text} †` : text);

function byScore(cases, score) {
  const rank = (each) => (Number.isNaN(score.values[each]) ? Infinity : score.values[each]);
  return cases.toSorted((a, b) => rank(a) - rank(b));
}

// Opens the middle one of some cases by the score, and offers the others.
async function openCases(cases, score) {
  const ranked = byScore(cases, score);
  const offered = spreadOver(ranked, MOST_OFFERED);
  const middle = offered[Math.floor((offered.length - 1) / 2)];
  const choice = byId("case-choice");
  choice.replaceChildren();
  if (cases.length > 1) {
    const words = (each) => `${marked(each, numberText(score.values[each]) || "no value")}: ${caseWords(each)}`;
    const count = offered.length < cases.length ? `${offered.length} of the cell's ${cases.length}` : `The cell's ${cases.length}`;
    const menu = addMenu(choice, "case-menu", `${count} cases, lowest first`, offered.map((each) => [each, words(each)]), middle);
    menu.onchange = () => showCase(Number(menu.value), score.target);
  }
  await showCase(middle, score.target);
  byId("case").scrollIntoView({ block: "nearest" });
}

async function showCase(each, target) {
  byId("case").hidden = false;
  byId("case-title").textContent = caseWords(each);
  const warnings = byId("case-warnings");
  warnings.replaceChildren();
  if (!works(each)) add(warnings, "p", `This case cannot work: ${textOf(each, "status")}`);
  for (const line of textOf(each, "warnings").split("\n").filter(Boolean)) add(warnings, "p", `Warning: ${line}`);
  if (textOf(each, "warning_codes")) add(warnings, "p", `Codes: ${textOf(each, "warning_codes")}`).className = "quiet";
  fillFirstScores(each);
  fillAllScores(each);
  const settings = settingsOf(each);
  fillTable(byId("case-settings"), ["Setting", "Value"], settings);
  byId("settings-box").hidden = !settings.length;
  const words = cube.axes.map((axis, i) => axis.arguments[positionOf(each, i)]);
  byId("command").textContent = [cube.command, ...words].join(" ");
  await offerHistories(each, target);
}

function scoreText(each, name, target) {
  const score = scoreOf(name, target);
  return score ? amount(score.values[each], score.unit) : "";
}

const wordsOf = (name) => cube.scores.find((score) => score.name === name).words;
const hasValue = (each, name) => cube.scores.some((score) => score.name === name && !Number.isNaN(score.values[each]));

// A row for each target, with the errors and the fatigue load.
function fillFirstScores(each) {
  const names = cube.firstScores.filter((name) => hasValue(each, name));
  const rows = cube.targets.map((title, target) => [title, ...names.map((name) => scoreText(each, name, target))]);
  fillTable(byId("case-scores"), ["Target", ...names.map(wordsOf)], rows.filter((row) => row.slice(1).some(Boolean)));
  byId("case-scores").hidden = !names.length;
}

// A row for each score. One of the whole case stands in the first column.
function fillAllScores(each) {
  const names = [...new Set(cube.scores.map((score) => score.name))].filter((name) => hasValue(each, name));
  const rows = names.map((name) => {
    if (scoreOf(name, null)) return [`${wordsOf(name)}, of the whole case`, scoreText(each, name, null)];
    return [wordsOf(name), ...cube.targets.map((_, target) => scoreText(each, name, target))];
  });
  fillTable(byId("all-scores"), ["Score", ...cube.targets], rows);
  const leftOut = cube.scoresLeftOut.join(", ");
  byId("scores-note").textContent = leftOut && `This page has no room for these, which the cube holds: ${leftOut}.`;
}

function settingsOf(each) {
  const rows = [];
  cube.axes.forEach(({ settings, variants }, axis) => {
    const position = positionOf(each, axis);
    rows.push(...settings.map(({ title, labels }) => [title, labels[position]]), ...(variants[position] ?? []));
  });
  for (const [name, { title }] of Object.entries(cube.texts)) {
    if (!["status", "warnings", "warning_codes"].includes(name) && textOf(each, name)) rows.push([title, textOf(each, name)]);
  }
  return rows;
}

async function offerHistories(each, target) {
  const histories = cube.histories?.[each] ?? [];
  const choice = byId("history-choice");
  choice.replaceChildren();
  byId("history").hidden = !histories.length;
  if (!histories.length) {
    byId("history-note").textContent = whyNoHistory(each);
    return;
  }
  const options = histories.map((history, i) => [i, cube.targets[history.target]]);
  const first = Math.max(0, histories.findIndex((history) => history.target === target));
  const menu = addMenu(choice, "history-target", "History of", options, first);
  menu.onchange = () => drawHistory(histories[menu.value]);
  await drawHistory(histories[first]);
}

function whyNoHistory(each) {
  if (!works(each)) return "";
  if (allCases.length === 1) return "This case has no history.";
  if (!cube.histories) return "The study keeps no histories. The command below computes this one.";
  const count = Object.keys(cube.histories).length;
  return `This page has room for the histories of ${count} cases: those with the lowest and the highest errors. The command below draws this one.`;
}

// The band as closed outlines, one for each stretch without a gap.
function bandOutline(time, estimate, halfWidth) {
  const stretches = [[]];
  estimate.forEach((value, i) => {
    if (Number.isFinite(value + halfWidth[i])) stretches.at(-1).push(i);
    else if (stretches.at(-1).length) stretches.push([]);
  });
  const upper = (i) => estimate[i] + halfWidth[i];
  const lower = (i) => estimate[i] - halfWidth[i];
  return {
    x: stretches.flatMap((rows) => [...rows.map(time), ...rows.toReversed().map(time), null]),
    y: stretches.flatMap((rows) => [...rows.map(upper), ...rows.toReversed().map(lower), null]),
  };
}

// As in the printed figure, a band that a gap blows up may double the range of the curves at most.
function verticalRange(curves, band) {
  function extent(arrays) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of arrays.flatMap((values) => Array.from(values)).filter(Number.isFinite)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
    return [low, high];
  }
  const [low, high] = extent(curves);
  const [lowest, highest] = extent([[low, high], band]);
  const room = (high - low) / 2 || Math.abs(high) || 1;
  return [Math.max(lowest, low - room) - room / 10, Math.min(highest, high + room) + room / 10];
}

async function drawHistory(history) {
  const estimate = arrayAt(history.estimate);
  const line = { mode: "lines", x0: history.start, dx: history.step, hovertemplate: "%{y:.4~g}" };
  const curves = [{ ...line, name: "estimate", y: estimate, line: { color: cube.colours.estimate, width: 1.2 } }];
  if (history.reference) {
    curves.unshift({ ...line, name: "reference", y: arrayAt(history.reference), line: { color: REFERENCE_COLOUR, width: 1.2 } });
  }
  const bands = [];
  if (history.band) {
    const outline = bandOutline((i) => history.start + i * history.step, estimate, arrayAt(history.band));
    const style = { mode: "lines", line: { width: 0 }, fill: "toself", fillcolor: `${cube.colours.estimate}38` };
    bands.push({ ...outline, ...style, name: "95 % band", hoverinfo: "skip" });
  }
  const layout = {
    height: 340,
    margin: { t: 30, r: 10, b: 40, l: 10 },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: -0.2, yanchor: "top" },
    hovermode: "x unified",
    xaxis: { title: { text: "Time (s)", standoff: 4 }, automargin: true, zeroline: false },
    yaxis: {
      title: { text: wrapped(withUnit(cube.targets[history.target], history.unit), 34), standoff: 8 },
      range: verticalRange(curves.map((curve) => curve.y), bands[0]?.y ?? []),
      automargin: true,
      zeroline: false,
      exponentformat: "e",
    },
  };
  await plot(byId("history"), [...bands, ...curves], layout, {}, { displayModeBar: true });
  const thinned = history.span > 1 ? ` To fit this page, every ${history.span} samples are drawn as their least and greatest.` : "";
  byId("history-note").textContent = `Drag to zoom, and double-click to see it all again.${thinned}`;
}
