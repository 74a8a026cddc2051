// What the explorer's parts draw with. Users' text goes into the page through textContent, and into a plot through
// plotText.
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1c2430" };
const LETTER_WIDTH = 7; // Pixels.
// Listing the buttons leaves out those that lead to Plotly's own site.
const PLOT_OPTIONS = { displaylogo: false, responsive: true, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };

// Plotly reads some HTML in its texts.
const plotText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most / 2)}…${text.slice(1 - most / 2)}` : text);

// For a plot, broken at spaces into lines of about so many letters.
function wrapped(text, letters) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < letters) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines.map(plotText).join("<br>");
}

function add(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

// A labelled drop-down list of [value, text] pairs.
function addMenu(parent, id, title, options, chosen) {
  const select = add(add(parent, "label", title), "select");
  for (const [value, text] of options) add(select, "option", text).value = value;
  return Object.assign(select, { id, value: chosen });
}

function fillTable(table, header, rows) {
  table.replaceChildren();
  const top = add(add(table, "thead"), "tr");
  for (const text of header) add(top, "th", text);
  const body = add(table, "tbody");
  for (const cells of rows) {
    const row = add(body, "tr");
    for (const cell of cells) add(row, "td").append(cell);
  }
}

// Ticks for a dimension's labels, which stand at 0, 1, 2 and so on. Of more than the most, some are left out.
function labelTicks(labels, most, letters) {
  const every = Math.ceil(labels.length / most);
  const tickvals = [...labels.keys()].filter((level) => level % every === 0);
  return { tickvals, ticktext: tickvals.map((level) => plotText(shortened(labels[level], letters))) };
}

// A linear or a logarithmic scale between two ends. A value beyond an end is placed at that end.
function scaleOf({ low, high, logarithmic }) {
  const stretch = logarithmic ? Math.log10 : (value) => value;
  return {
    range: [stretch(low), stretch(high)],
    place: (value) => stretch(Math.min(Math.max(value, low), high)),
    ticks: logarithmic ? logarithmicTicks(low, high) : { tickformat: ".3~g" },
  };
}

// Ticks at both ends and at every leading digit, of which a few have a number.
function logarithmicTicks(low, high) {
  const decades = Math.log10(high / low);
  const numberedDigits = decades < 1.5 ? [1, 2, 5] : decades < 2.6 ? [1, 3] : [1];
  const everyPower = Math.ceil((decades + 1) / 7);
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    for (let digit = 1; digit <= (decades < 6 ? 9 : 1); digit++) {
      const value = digit * 10 ** power;
      if (value > low && value < high) ticks.push([value, numberedDigits.includes(digit) && power % everyPower === 0]);
    }
  }
  const endsNumbered = ticks.filter(([, numbered]) => numbered).length < 2;
  const all = [[low, endsNumbered], ...ticks, [high, endsNumbered]];
  return {
    tickvals: all.map(([value]) => Math.log10(value)),
    ticktext: all.map(([value, numbered]) => (numbered ? numberText(value) : " ")),
  };
}

// Draws or redraws a plot. The handlers, by event, replace those of the last drawing.
async function plot(element, traces, layout, handlers = {}, options = {}) {
  await Plotly.react(element, traces, { font: FONT, showlegend: false, ...layout }, { ...PLOT_OPTIONS, ...options });
  for (const [event, handler] of Object.entries(handlers)) {
    element.removeAllListeners(event);
    element.on(event, handler);
  }
}
