// Unpacks the library and the cube, which explorer.py describes. A case is its place in the flattened cube.
const byId = (id) => document.getElementById(id);

async function unpacked(part) {
  const letters = atob(byId(`packed-${part}`).textContent);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

// The page holds the first byte of every number, then the second, and so on.
async function unpackedNumbers() {
  const planes = new Uint8Array(await (await unpacked("numbers")).arrayBuffer());
  const count = planes.length / 4;
  const bytes = new Uint8Array(planes.length);
  for (let plane = 0; plane < 4; plane++) {
    for (let i = 0; i < count; i++) bytes[4 * i + plane] = planes[plane * count + i];
  }
  return new Float32Array(bytes.buffer);
}

document.head.appendChild(document.createElement("script")).textContent = await (await unpacked("library")).text();
const cube = await (await unpacked("description")).json();
const numbers = await unpackedNumbers();
const arrayAt = ([start, end]) => numbers.subarray(start, end);

const sizes = cube.axes.map((axis) => axis.arguments.length);
const strides = sizes.map((_, axis) => sizes.slice(axis + 1).reduce((product, size) => product * size, 1));
const allCases = Array.from(arrayAt(cube.texts.status.codes).keys());
const positionOf = (each, axis) => Math.floor(each / strides[axis]) % sizes[axis];

for (const score of cube.scores) score.values = arrayAt(score.values);
for (const text of Object.values(cube.texts)) text.codes = arrayAt(text.codes);
for (const dimension of cube.dimensions) {
  dimension.levels = arrayAt(dimension.levels);
  dimension.values &&= arrayAt(dimension.values);
}

// Which of a dimension's labels a case has.
const levelOf = (each, dimension) => dimension.levels[positionOf(each, dimension.axis)];
const textOf = (each, name) => cube.texts[name]?.texts[cube.texts[name].codes[each]] ?? "";
const works = (each) => textOf(each, "status") === "ok";
const hasWarnings = (each) => textOf(each, "warnings") !== "";
const withUnit = (words, unit) => (unit ? `${words} (${unit})` : words);
const scoreTitle = (score) => withUnit(score.words, score.unit);

// A case by its values on the axes that vary.
function caseWords(each) {
  const phrases = [];
  cube.axes.forEach(({ settings: [own] }, axis) => {
    if (sizes[axis] > 1) phrases.push(`${own.title}: ${own.labels[positionOf(each, axis)]}`);
  });
  return phrases.join("; ");
}

// A number as the printed tables have it.
function numberText(value, digits = 3) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "" : "diverged";
  const size = Math.abs(value);
  if (size >= 10 ** digits && size < 1e5) return value.toFixed(0);
  const rounded = Number(value.toPrecision(digits));
  const isPlain = size === 0 || (size >= 1e-4 && size < 1e5);
  return isPlain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

// A share between 0 and 1 for each whole number. Steps of the golden ratio favour no value of any axis.
const scattered = (i) => (i * (Math.sqrt(5) - 1) / 2) % 1;
// About so many of the cases, or all if they are no more.
const spreadOver = (cases, count) => cases.filter((_, i) => scattered(i) < count / cases.length);
