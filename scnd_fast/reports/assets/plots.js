// The three plots.

const BLUE = "#2f6db5", GREEN = "#3a9a5b", RED = "#cf4a3c", GOLD = "#f5bf2a", GREY = "#b4bac2", INK = "#1f2933";
const ORANGE = "#e07b1a";
const LABELLED_SITES = 30;
const LEGEND = { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false };
const CONFIG = {
  responsive: true,
  displaylogo: false,
  typesetMath: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

/** Plotly reads a little HTML in labels; an id has to stay text. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const clipped = (text) => ([...text].length > 24 ? `${[...text].slice(0, 23).join("")}…` : text);

function axis(title, more = {}) {
  return { title: { text: title, standoff: 6 }, zeroline: false, gridcolor: "#eef0f3", ...more };
}

function draw(id, traces, layout) {
  const common = {
    margin: { l: 62, r: 10, t: 32, b: 42 }, // fixed, because each automatic margin costs a redraw
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    legend: LEGEND,
    hovermode: "closest",
    hoverlabel: { bgcolor: "white" },
  };
  return Plotly.react(id, traces, { ...common, ...layout }, CONFIG);
}

const frontLabels = values.cost.map((_, index) =>
  [`<b>${nameOf(index)}</b>`, ...OBJECTIVES.map((key) => `${key} ${figure(key, index)}`)].join("<br>"),
);

function drawFront(x, y) {
  const points = (indices, name, marker) => ({
    mode: "markers",
    name,
    marker,
    x: indices.map((index) => values[x][index]),
    y: indices.map((index) => values[y][index]),
    text: indices.map((index) => frontLabels[index]),
    customdata: indices,
    hoverinfo: "text",
  });
  const colour = data.objectiveNames.find((key) => key !== x && key !== y);
  const marker = { size: data.count > 1000 ? 5 : data.count > 100 ? 8 : 12, color: BLUE };
  if (colour) {
    marker.color = onFront(colour);
    marker.colorscale = [[0, "#12315e"], [0.5, "#3f86cf"], [1, "#a9d3ee"]];
    marker.colorbar = { title: { text: FIGURES[colour][0], side: "right" }, thickness: 10, outlinewidth: 0 };
  }
  const outlined = { line: { color: INK, width: 1 } };
  const traces = [
    { ...points([...Array(data.count).keys()], "Designs", marker), showlegend: false },
    points([data.recommended], "Recommended", { symbol: "star", size: 17, color: GOLD, ...outlined }),
    points(data.hasBaseline ? [BASELINE] : [], "Baseline", { symbol: "diamond", size: 12, color: RED, ...outlined }),
  ];
  const layout = { xaxis: axis(FIGURES[x][0]), yaxis: axis(FIGURES[y][0]), showlegend: true, uirevision: x + y };
  return draw("front", traces, layout);
}

/** The ring lies over the plot, not in it, so that moving it does not redraw thousands of points. */
function placeRing(x, y, selected) {
  const plot = document.getElementById("front"), ring = document.getElementById("ring");
  const area = plot.querySelector(".nsewdrag").getBoundingClientRect(), frame = plot.getBoundingClientRect();
  const along = (value, [low, high]) => (value === null ? NaN : (value - low) / (high - low));
  const across = along(values[x][selected], plot.layout.xaxis.range);
  const up = along(values[y][selected], plot.layout.yaxis.range);
  ring.hidden = ![across, up].every((share) => share >= 0 && share <= 1);
  ring.style.left = `${area.left - frame.left + across * area.width}px`;
  ring.style.top = `${area.bottom - frame.top - up * area.height}px`;
}

/** Without positions, each site in use gets a row, and its customers sit at their true distance from it. */
function placesByDistance(design) {
  const rows = [...network.sites.keys()].filter((site) => design.open.has(site) || design.served[site]);
  const sites = [], seen = network.sites.map(() => 0);
  rows.forEach((site, row) => (sites[site] = [0, row]));
  const customers = design.site.map((site, customer) => [
    design.distance[customer],
    sites[site][1] + 0.8 * ((seen[site]++ + 0.5) / design.served[site] - 0.5),
  ]);
  const ticks = { tickvals: [...rows.keys()], ticktext: rows.map((site) => literal(clipped(network.sites[site]))) };
  const yaxis = axis("", { ...ticks, autorange: "reversed", showgrid: false, automargin: true });
  return { customers, sites, layout: { xaxis: axis("Distance from the site"), yaxis } };
}

function placesByPosition() {
  const { customers, sites, aspect } = network.places;
  const yaxis = axis("", { scaleanchor: "x", scaleratio: aspect });
  const margin = { l: 36, r: 6, t: 46, b: 20 };
  return { customers, sites, layout: { xaxis: axis(""), yaxis, margin, uirevision: "map" } };
}

function drawNetwork(design, reference) {
  const { customers, sites, layout } = network.places ? placesByPosition() : placesByDistance(design);
  const everyone = [...customers.keys()], heaviest = largest(network.demand) || 1;
  const crowding = Math.sqrt(Math.min(1, Math.max(0.005, 30 / customers.length)));
  const xy = (places) => ({ x: places.map((place) => place[0]), y: places.map((place) => place[1]) });
  const laneTrace = (name, color, moved) => ({
    mode: "lines",
    name,
    hoverinfo: "skip",
    opacity: 0.45 + 0.35 * crowding,
    line: { color, width: 0.6 + 1.2 * crowding },
    ...xy(
      everyone
        .filter((customer) => (design.site[customer] !== reference.site[customer]) === moved)
        .flatMap((customer) => [sites[design.site[customer]], customers[customer], [null, null]]),
    ),
  });
  const siteTrace = (name, keep, marker, labelled) => {
    const kept = [...network.sites.keys()].filter((site) => sites[site] && keep(site));
    return {
      mode: labelled && network.places && kept.length <= LABELLED_SITES ? "markers+text" : "markers",
      name,
      marker: { symbol: "square", ...marker },
      ...xy(kept.map((site) => sites[site])),
      text: kept.map((site) => `<b>${literal(clipped(network.sites[site]))}</b>`),
      textposition: "top center",
      textfont: { shadow: "0 0 2px white, 0 0 2px white, 0 0 3px white" },
      cliponaxis: false,
      hovertext: kept.map((site) => `<b>${literal(network.sites[site])}</b><br>load ${amount(design.load[site])}`),
      hoverinfo: "text",
    };
  };
  const customerTrace = {
    mode: "markers",
    name: "Customer",
    ...xy(customers),
    marker: {
      color: GREEN,
      opacity: 1,
      line: { width: 0 },
      size: network.demand.map((demand) => 2 + 12 * crowding ** 0.75 * Math.sqrt(demand / heaviest)),
    },
    hovertext: everyone.map(
      (customer) =>
        `<b>${literal(network.customers[customer])}</b><br>demand ${amount(network.demand[customer])}<br>` +
        `${amount(design.distance[customer])} from ${literal(network.sites[design.site[customer]])}`,
    ),
    hoverinfo: "text",
  };
  const isOpen = (site) => design.open.has(site), wasOpen = (site) => reference.open.has(site);
  const unusedSize = network.sites.length > LABELLED_SITES ? 6 : 9;
  const traces = [
    laneTrace("Lane", BLUE, false),
    laneTrace("Changed", ORANGE, true),
    siteTrace("Unused", (site) => !isOpen(site) && !wasOpen(site), { color: GREY, size: unusedSize }, false),
    customerTrace,
    siteTrace("Closes", (site) => !isOpen(site) && wasOpen(site), { color: RED, size: 11, symbol: "x" }, true),
    siteTrace("Open", isOpen, { color: GOLD, size: 13, line: { color: INK, width: 1 } }, true),
  ];
  return draw("network", traces, layout);
}

function drawService(design, reference, reach) {
  const curve = ({ index, distance }, line) => {
    const order = [...distance.keys()].sort((a, b) => distance[a] - distance[b]);
    let reached = 0;
    return {
      mode: "lines",
      name: nameOf(index),
      line: { shape: "hv", ...line },
      x: [0, ...order.map((customer) => distance[customer])],
      y: [0, ...order.map((customer) => (reached += network.demand[customer]) / (totalDemand || 1))],
      hovertemplate: "%{y:.1%} within %{x:,.4~r}",
    };
  };
  const traces = [curve(design, { color: BLUE, width: 2.5 })];
  if (reference.index !== design.index) traces.unshift(curve(reference, { color: GREY, width: 2 }));
  const mark = { type: "line", x0: reach, x1: reach, yref: "paper", y0: 0, y1: 1 };
  return draw("service", traces, {
    xaxis: axis("Distance from the serving site", { rangemode: "tozero" }),
    yaxis: axis("Share of demand", { tickformat: ".0%", range: [0, 1.03] }),
    shapes: reach >= 0 ? [{ ...mark, line: { color: INK, width: 1, dash: "dot" } }] : [],
    showlegend: true,
  });
}
