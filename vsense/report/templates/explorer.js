// The explorer's menus, and what is redrawn when they change.
const MEAN = -1; // In place of one of a dimension's labels: all of them.
const NONE = -1; // In place of the dimension down the side.
const LISTED = 5; // Cases at each end of the score's range.

// The dimensions across and down, by their numbers: those of the printed heatmap, as far as it has them.
function openingDimensions() {
  const numberOf = (name) => cube.dimensions.findIndex((dimension) => dimension.name === name);
  const printed = [numberOf(cube.opening.down), numberOf(cube.opening.across)].filter((i) => i >= 0);
  const [first, second] = new Set([...printed, ...cube.dimensions.keys()]);
  return second === undefined ? [first, NONE] : [second, first];
}

// The menus that choose the score and the heatmap. Returns a function that settles them, and gives their choice.
function addMenus() {
  const names = new Map(cube.scores.map((score) => [score.name, score.words]));
  const titles = cube.dimensions.map((dimension, i) => [i, dimension.title]);
  const firstName = names.has(cube.opening.score) ? cube.opening.score : cube.scores[0].name;
  let shown = openingDimensions();
  const name = addMenu(byId("controls"), "score", "Score", names, firstName);
  const target = addMenu(byId("controls"), "target", "Target", cube.targets.entries(), 0);
  const parent = byId("heatmap-controls");
  const x = addMenu(parent, "x", "Across", titles, shown[0]);
  const y = addMenu(parent, "y", "Down", titles.length > 1 ? titles : [[NONE, ""]], shown[1]);
  const isAveraged = (dimension) => cube.opening.averaged.includes(dimension.name);
  const held = cube.dimensions.map((dimension, i) => {
    const options = [[MEAN, "mean of all"], ...dimension.labels.entries()];
    return addMenu(parent, `axis-${i}`, dimension.title, options, dimension.sampled || isAveraged(dimension) ? MEAN : 0);
  });
  const reveal = (select, visible) => (select.parentNode.hidden = !visible);
  for (const select of [x, y]) reveal(select, titles.length > 1);

  return function choice() {
    const wanted = [Number(x.value), Number(y.value)];
    shown = wanted[0] === wanted[1] ? shown.toReversed() : wanted;
    [x.value, y.value] = shown;
    held.forEach((select, i) => reveal(select, !shown.includes(i)));

    const offered = cube.scores.filter((each) => each.name === name.value);
    const score = offered.find((each) => each.target === Number(target.value)) ?? offered[0];
    if (score.target !== null) target.value = score.target;
    for (const option of target.options) option.disabled = !offered.some((each) => each.target === option.index);
    reveal(target, score.target !== null);

    const levels = held.map((select, i) => (shown.includes(i) ? MEAN : Number(select.value)));
    const inSlice = (each) => levels.every((level, i) => level === MEAN || level === levelOf(each, cube.dimensions[i]));
    const splitsMeans = cube.dimensions.some((each, i) => isAveraged(each) && (shown.includes(i) || levels[i] !== MEAN));
    const [across, down] = shown.map((i) => cube.dimensions[i]);
    return { score, across, down, inSlice, ends: splitsMeans ? score.spanOfCases : score.spanOfMeans };
  };
}

function listExtremes(cases, score) {
  const ranked = byScore(cases.filter((each) => !Number.isNaN(score.values[each])), score);
  const rows = [...new Set([...ranked.slice(0, LISTED), ...ranked.slice(-LISTED)])].map((each) => {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: caseWords(each) });
    button.onclick = () => openCases([each], score);
    return [marked(each, numberText(score.values[each])), button];
  });
  fillTable(byId("extremes"), [scoreTitle(score), "Case († has warnings)"], rows);
}

async function exploreSweep() {
  byId("sweep").hidden = false;
  const choice = addMenus();
  let passing = addFilters(byId("filters"));

  async function drawSelection() {
    const view = choice();
    const cases = withinBrushes(passing(view.score), view.score);
    byId("passing").textContent = `${cases.length} of ${allCases.length} cases pass`;
    if (byId("extremes-box").open) listExtremes(cases, view.score);
    await drawHeatmap(view, cases.filter(view.inSlice), (chosen) => openCases(chosen, view.score));
  }
  async function drawLines() {
    const { score } = choice();
    if (byId("parallel-box").open) await drawParallel(score, passing(score), drawSelection);
  }
  const drawAll = () => drawSelection().then(drawLines);

  byId("controls").onchange = () => {
    // A limit belongs to the score and the unit that it was set for.
    byId("least").value = byId("most").value = "";
    for (const score of cube.scores) brushes.delete(score);
    drawAll();
  };
  byId("heatmap-controls").onchange = drawSelection;
  byId("filters").onchange = drawAll;
  byId("reset").onclick = () => {
    brushes.clear();
    byId("filters").replaceChildren();
    passing = addFilters(byId("filters"));
    drawAll();
  };
  byId("extremes-box").ontoggle = drawSelection;
  byId("parallel-box").ontoggle = drawLines;
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth !== width) drawAll(); // A phone's height changes whenever it scrolls.
    width = innerWidth;
  });
  await drawSelection();
  byId("parallel-box").open = cube.dimensions.length > 2;
}

if (allCases.length > 1) {
  await exploreSweep();
} else {
  byId("command-box").hidden = true;
  await showCase(0, 0);
}
byId("loading").hidden = true;
