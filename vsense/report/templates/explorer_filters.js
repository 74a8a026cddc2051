// The filters, which hold for every view of the sweep.
const MOST_BOXES = 24; // A dimension with more labels is filtered by a range of them.

// Adds the controls, and returns a function that gives the cases that pass them, for a score.
function addFilters(parent) {
  const general = add(parent, "fieldset");
  const least = addInput(general, "least", "Score at least", "number");
  const most = addInput(general, "most", "and at most", "number");
  const sound = addInput(general, "sound", " only cases that work and have no warning", "checkbox");
  const levelFilters = cube.dimensions.map((dimension, i) => addLevelFilter(parent, dimension, `filter-${i}`));

  return function passing(score) {
    let cases = allCases;
    if (least.value) cases = cases.filter((each) => score.values[each] >= least.valueAsNumber);
    if (most.value) cases = cases.filter((each) => score.values[each] <= most.valueAsNumber);
    if (sound.checked) cases = cases.filter((each) => works(each) && !hasWarnings(each));
    cube.dimensions.forEach((dimension, i) => {
      const allowed = levelFilters[i]();
      if (allowed.includes(false)) cases = cases.filter((each) => allowed[levelOf(each, dimension)]);
    });
    return cases;
  };
}

function addInput(parent, id, words, type) {
  const label = add(parent, "label", words);
  const input = Object.assign(add(label, "input"), { id, type, step: "any" });
  if (type === "checkbox") label.prepend(input);
  return input;
}

// Returns a function that says of each of the dimension's labels whether it is allowed.
function addLevelFilter(parent, { title, labels }, id) {
  const group = add(parent, "fieldset");
  add(group, "legend", title);
  if (labels.length <= MOST_BOXES) {
    const boxes = labels.map((label, level) => addInput(group, `${id}-${level}`, ` ${label}`, "checkbox"));
    for (const box of boxes) box.checked = true;
    return () => boxes.map((box) => box.checked);
  }
  const first = addMenu(group, `${id}-from`, "from", labels.entries(), 0);
  const last = addMenu(group, `${id}-to`, "to", labels.entries(), labels.length - 1);
  return () => {
    const [from, to] = [first.selectedIndex, last.selectedIndex];
    return labels.map((_, level) => level >= from && level <= to);
  };
}
