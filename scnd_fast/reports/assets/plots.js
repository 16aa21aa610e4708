// The front and the service curve.

const BLUE = "#2f6db5", RED = "#cf4a3c", GOLD = "#f5bf2a", GREY = "#b4bac2", INK = "#1f2933";
const CURVE_POINTS = 1000;
const NARROW = 420; // pixels; a colour bar would leave too little for the plot
const LEGEND = { orientation: "h", x: 0, y: 1.03, yanchor: "bottom", itemclick: false, itemdoubleclick: false };
const CONFIG = { responsive: true, displayModeBar: false, typesetMath: false, showTips: false };

/** Plotly reads a little HTML in labels; a user's text has to stay text. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function axis(title, more = {}) {
  return { title: { text: literal(title), standoff: 6 }, zeroline: false, gridcolor: "#eef0f3", ...more };
}

function ticks(key) {
  const { kind } = quantities[key];
  return kind === "share" ? { tickformat: ".3~%" } : kind === "count" && largest(values[key]) < 9 ? { dtick: 1 } : {};
}

function draw(id, traces, layout) {
  const common = {
    margin: { l: 66, r: 22, t: 38, b: 42 }, // fixed, because each automatic margin costs a redraw
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    legend: LEGEND,
    hovermode: "closest",
    hoverlabel: { bgcolor: "white" },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger scrolls the page
  };
  return Plotly.react(id, traces, { ...common, ...layout }, CONFIG);
}

const frontLabels = Array.from(values.cost, (_, index) => {
  const figures = data.objectives.map((key) => literal(`${quantities[key].label} ${figureWithUnit(key, index)}`));
  return [`<b>${nameOf(index)}</b>`, ...figures].join("<br>");
});

/** Designs that are not among `kept` fade. */
function drawFront(x, y, kept) {
  const finite = (key, indices) => indices.map((index) => (Number.isFinite(values[key][index]) ? values[key][index] : null));
  const points = (indices, name, marker) => ({
    mode: "markers",
    name,
    marker,
    x: finite(x, indices),
    y: finite(y, indices),
    text: indices.map((index) => frontLabels[index]),
    customdata: indices,
    hoverinfo: "text",
  });
  const all = upTo(data.count), colour = data.tradedOff.find((key) => key !== x && key !== y);
  const marker = { size: data.count > 1000 ? 5 : data.count > 100 ? 8 : 12, color: BLUE };
  if (colour && byId("front").clientWidth > NARROW) {
    const top = largest(onFront(colour).filter(Number.isFinite));
    marker.color = all.map((index) => Math.min(values[colour][index], top));
    marker.colorscale = [[0, "#12315e"], [0.5, "#3f86cf"], [1, "#a9d3ee"]];
    const title = { text: literal(titleOf(colour)), side: "right" };
    marker.colorbar = { title, thickness: 10, outlinewidth: 0, xpad: 4, ...ticks(colour) };
  }
  const outlined = { line: { color: INK, width: 1 } };
  const faded = { selectedpoints: kept, unselected: { marker: { color: GREY, opacity: 0.35 } } };
  const traces = [
    { ...points(all, "Designs", marker), ...faded, showlegend: false },
    points([data.recommended], "Recommended", { symbol: "star", size: 17, color: GOLD, ...outlined }),
    points(data.hasBaseline ? [BASELINE] : [], "Baseline", { symbol: "diamond", size: 12, color: RED, ...outlined }),
  ];
  const axes = { xaxis: axis(titleOf(x), ticks(x)), yaxis: axis(titleOf(y), ticks(y)) };
  return draw("front", traces, { ...axes, showlegend: true, uirevision: x + y });
}

/** Where the plotted area of the front lies in its frame, and how values map to shares of its sides. */
function frontArea() {
  const plot = byId("front"), box = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const frame = plot.getBoundingClientRect(), range = (name) => plot.layout[`${name}axis`].range;
  return {
    box,
    left: box.left - frame.left,
    top: box.top - frame.top,
    share: (name, value) => (value - range(name)[0]) / (range(name)[1] - range(name)[0]),
    value: (name, share) => range(name)[0] + share * (range(name)[1] - range(name)[0]),
  };
}

/** The ring lies over the plot, not in it, so that moving it does not redraw thousands of points. */
function placeRing(x, y, selected) {
  const { box, left, top, share } = frontArea(), ring = byId("ring");
  const across = share("x", values[x][selected]), up = share("y", values[y][selected]);
  ring.hidden = ![across, up].every((part) => part >= 0 && part <= 1);
  Object.assign(ring.style, { left: `${left + across * box.width}px`, top: `${top + (1 - up) * box.height}px` });
}

function serviceCurve(design) {
  const distances = [], amounts = [];
  eachFlow(design, (_, __, quantity, distance) => void (distances.push(distance), amounts.push(quantity)));
  const order = Uint32Array.from(distances.keys()).sort((a, b) => distances[a] - distances[b]);
  const every = Math.ceil(order.length / CURVE_POINTS), x = [0], y = [0];
  let reached = 0;
  order.forEach((flow, rank) => {
    reached += amounts[flow];
    if ((order.length - 1 - rank) % every === 0) x.push(distances[flow]), y.push(reached / (totalDemand || 1));
  });
  return { x, y };
}

function drawService(design, reference, reach) {
  const curve = (shown, line) => ({
    mode: "lines",
    name: nameOf(shown.index),
    line: { shape: "hv", ...line },
    ...(shown.curve ??= serviceCurve(shown)),
    hovertemplate: "%{y:.1%} within %{x:,.4~r}",
  });
  const traces = [curve(design, { color: BLUE, width: 2.5 })];
  if (reference !== design) traces.unshift(curve(reference, { color: GREY, width: 2 }));
  const mark = { type: "line", x0: reach, x1: reach, yref: "paper", y0: 0, y1: 1 };
  return draw("service", traces, {
    xaxis: axis(titled("Distance from the serving site", data.units.distance), { rangemode: "tozero" }),
    yaxis: axis("Share of demand", { tickformat: ".0%", range: [0, 1.03] }),
    shapes: reach >= 0 ? [{ ...mark, line: { color: INK, width: 1, dash: "dot" } }] : [],
    showlegend: true,
  });
}
