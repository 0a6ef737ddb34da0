"use strict";
// Draws the figures that exhibits/packing.py packs. Text only ever enters as text nodes.

const ACROSS = 2000, UP = 254, MISSING = 255;
const DAY = 864e5;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const signed = text => text.replace("-", "−");
const pvalueText = thousandths => thousandths < 0.5 ? "<0.001" : (thousandths / 1000).toFixed(3);

function shaded(node, colour) {
  const [red, green, blue] = [1, 3, 5].map(at => parseInt(colour.slice(at, at + 2), 16));
  node.style.background = colour;
  if (0.3 * red + 0.59 * green + 0.11 * blue < 135) node.style.color = "#fff";
  return node;
}

const shadeOf = (value, scale) => scale.colours[scale.edges.filter(edge => value > edge).length];

function pvalueCell(thousandths, scale) {
  if (thousandths === null) return html("td", {class: "number"});
  return shaded(html("td", {class: "number"}, pvalueText(thousandths)), shadeOf(thousandths / 1000, scale));
}

const rowsOf = mark => mark.kind === "Band" || mark.kind === "Bars" ? 2 : 1;

// The bytes that a plot has in the heights.
function heightCount([frame], shared) {
  return (shared[frame].marks ?? []).reduce((sum, mark) => sum + rowsOf(mark) * shared[mark.x].length, 0);
}

function heatMap(frame, numbers, pvalues, legend) {
  const cell = number => {
    if (!frame.scale || number === null) return pvalueCell(number, pvalues);
    const value = number / 10 ** frame.digits;
    return shaded(html("td", {class: "number"}, signed(value.toFixed(frame.digits))), shadeOf(value, frame.scale));
  };
  const width = frame.columns.length;
  const head = html("thead", {}, html("tr", {}, html("th", {}, frame.ylabel),
    ...frame.columns.map(name => html("th", {scope: "col"}, name))));
  if (frame.xlabel) head.prepend(html("tr", {}, html("td"), html("th", {colspan: width}, frame.xlabel)));
  const rows = frame.rows.map((name, row) => html("tr", {}, html("th", {scope: "row"}, name),
    ...numbers.slice(row * width, (row + 1) * width).map(cell)));
  if (!frame.scale) pvalues.labels.forEach((label, at) => legend.set(label, shaded(html("i"), pvalues.colours[at])));
  return html("div", {class: "scroll", tabindex: 0}, html("table", {class: "map"}, head, html("tbody", {}, ...rows)));
}

function numberTicks(low, high, most, log) {
  const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough));
  let step = power * [1, 2, 5, 10].find(factor => factor * power >= rough * 0.999);
  if (log && high - low >= 2) step = Math.max(step, 1);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high && ticks.length < 20; count++) {
    const value = Number((log ? 10 ** (count * step) : count * step).toPrecision(log ? 2 : 12));
    const plain = value === 0 || (Math.abs(value) < 1e9 && Math.abs(value) >= 1e-5);
    ticks.push([count * step, signed(plain ? value.toLocaleString("en", {maximumFractionDigits: 12}) : value.toExponential())]);
  }
  return ticks;
}

function dateTicks(low, high, most) {
  const rough = (high - low) / most / DAY, ticks = [];
  const label = (time, length) => [time, new Date(time).toISOString().slice(0, length).replace("T", " ")];
  if (rough > 14) {
    const months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600].find(count => count * 30.5 >= rough) ?? 1200;
    for (let month = Math.floor(12 * new Date(low).getUTCFullYear() / months) * months; ; month += months) {
      const time = new Date(0).setUTCFullYear(0, month);
      if (time > high) return ticks;
      if (time >= low) ticks.push(label(time, months < 12 ? 7 : 4));
    }
  }
  const step = DAY * ([1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 7, 14].find(days => days >= 1.5 * rough) ?? 21);
  for (let time = Math.ceil(low / step) * step; time <= high; time += step) ticks.push(label(time, step < DAY ? 16 : 10));
  return ticks;
}

// The stretches of places at which no row is missing.
function stretches(rows) {
  const found = [[]];
  rows[0].forEach((_, at) => rows.some(row => row[at] === MISSING) ? found.push([]) : found.at(-1).push(at));
  return found.filter(places => places.length);
}

function markPath(mark, xs, rows, toY, barWidth) {
  const point = (at, row = 0) => `${xs[at].toFixed(1)} ${toY(rows[row][at]).toFixed(1)}`;
  const runs = stretches(rows), stroke = {fill: "none", stroke: mark.colour, "stroke-linecap": "round", "stroke-linejoin": "round"};
  const each = shape => runs.flat().map(at => `M${point(at)}${shape(at)}`).join("");
  if (mark.kind === "Band") {
    const d = runs.map(run => `M${run.map(at => point(at)).join("L")}L${run.reverse().map(at => point(at, 1)).join("L")}Z`);
    return svg("path", {d: d.join(""), fill: mark.colour, opacity: mark.opacity});
  }
  if (mark.kind === "Bars") {
    return svg("path", {d: each(at => `L${point(at, 1)}`), stroke: mark.colour, "stroke-width": barWidth});
  }
  if (mark.kind === "Line") {
    const d = runs.map(run => `M${run.map(at => point(at)).join("L")}h0`).join("");
    return svg("path", {...stroke, d, "stroke-width": 1.3 * mark.width, "stroke-dasharray": mark.dashed ? "5 4" : "none"});
  }
  const cross = mark.marker === "x";
  return svg("path", {...stroke, d: each(() => cross ? "m-3-3l6 6m0-6l-6 6" : "h0"), "stroke-width": cross ? 1.3 : 1.4 * Math.sqrt(mark.size)});
}

function swatch(mark) {
  const sample = mark.kind === "Line" ? [[2, 20], [[7, 7]]] : mark.kind === "Points" ? [[11], [[7]]] : [[4, 18], [[2, 2], [12, 12]]];
  return svg("svg", {width: 22, height: 14}, markPath(mark, ...sample, y => y, 14));
}

function chart(frame, [low, high], heights, shared, width, legend) {
  const height = 230, yTicks = numberTicks(low, high, 6, frame.log[1]);
  const left = 12 + 6.6 * Math.max(1, ...yTicks.map(([, text]) => text.length)) + (frame.ylabel ? 16 : 0);
  const right = width - 6, top = 4, bottom = height - (frame.xlabel ? 36 : 20);
  const bars = frame.marks.filter(mark => mark.kind === "Bars").map(mark => shared[mark.x].length);
  const barWidth = (right - left) / Math.max(2, ...bars), inset = bars.length ? barWidth / 2 : 6;
  const [first, last] = frame.across, most = Math.max(2, (right - left) / 80);
  const acrossAt = share => left + inset + share * (right - left - 2 * inset), upAt = share => bottom - 4 - share * (bottom - top - 8);
  const toX = x => acrossAt((x - first) / (last - first)), toY = y => upAt((y - low) / (high - low));
  const xTicks = frame.names ? frame.names.map((name, at) => [at, name])
    : frame.dates ? dateTicks(first, last, most) : numberTicks(first, last, most + 1, frame.log[0]);
  const text = (x, y, anchor, words, more = {}) => svg("text", {x, y, "text-anchor": anchor, ...more}, words);
  const drawing = svg("svg", {viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": frame.title || "Chart"},
    svg("path", {class: "axis", d: `M${left} ${top}V${bottom}H${right}` + yTicks.map(([y]) => `M${left} ${toY(y)}h-4`).join("")
      + xTicks.map(([x]) => `M${toX(x)} ${bottom}v4`).join("")}),
    ...yTicks.map(([y, words]) => text(left - 7, toY(y) + 4, "end", words)),
    ...xTicks.map(([x, words]) => text(Math.min(toX(x), width - 3.2 * words.length), bottom + 16, "middle", words)),
    text((left + right) / 2, height - 3, "middle", frame.xlabel),
    text(-(top + bottom) / 2, 11, "middle", frame.ylabel, {transform: "rotate(-90)"}));
  for (const mark of frame.marks) {
    let step = 0;
    const xs = shared[mark.x].map(gap => acrossAt((step += gap) / ACROSS));
    const rows = Array.from({length: rowsOf(mark)}, (_, row) => heights.subarray(row * xs.length, (row + 1) * xs.length));
    heights = heights.subarray(rows.length * xs.length);
    drawing.append(markPath(mark, xs, rows, byte => upAt(byte / UP), 0.8 * barWidth));
    if (mark.label) legend.set(mark.label, swatch(mark));
  }
  for (const {x, y, label} of frame.guides) {
    const scaled = (value, axis) => frame.log[axis] ? Math.log10(value) : value;
    const from = Math.max(first, low), to = Math.min(last, high);
    const d = y !== null ? `M${left} ${toY(scaled(y, 1))}H${right}` : x !== null ? `M${toX(scaled(x, 0))} ${top}V${bottom}`
      : from < to ? `M${toX(from)} ${toY(from)}L${toX(to)} ${toY(to)}` : "";
    drawing.append(svg("path", {class: "guide", d}));
    if (label) legend.set(label, svg("svg", {width: 22, height: 14}, svg("path", {class: "guide", d: "M0 7h22"})));
  }
  return drawing;
}

// Fills `holder`, which must be on the page to have a width. Returns the heights that are left.
function drawFigure(holder, [about, ...plots], heights, shared, pvalues) {
  const {caption, columns} = shared[about], room = Math.max(200, holder.clientWidth), legend = new Map();
  const across = Math.max(1, Math.min(columns, Math.floor(room / 280))), width = Math.floor((room + 24) / across) - 25;
  const panels = plots.map(plot => {
    const [place, ...numbers] = plot, frame = shared[place], title = frame.title + (frame.unit ? `, in ${frame.unit.toLowerCase()}` : "");
    const panel = html("div", {}, html("p", {}, title));
    if (frame.rows) {
      panel.append(heatMap(frame, numbers, pvalues, legend));
    } else {
      panel.style.width = `${width}px`;
      panel.append(chart(frame, numbers, heights, shared, width, legend));
      heights = heights.subarray(heightCount(plot, shared));
    }
    return panel;
  });
  holder.replaceChildren(html("figcaption", {}, caption), html("div", {class: "panels"}, ...panels),
    html("p", {class: "legend"}, ...[...legend].map(([label, sample]) => html("span", {}, sample, label))));
  return heights;
}
