// The network, painted on a canvas so that 100,000 customers stay quick.

const MOST_LANES = 6000; // with more customers in view, their colours alone tell the sites apart
const NAMED_CLOSURES = 8;
const LABEL_HEIGHT = 15, LABEL_DIRECTIONS = [[0, -1], [1, 0], [-1, 0], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const canvas = byId("map"), pen = canvas.getContext("2d");
const heaviest = largest(network.demand) || 1;
const camera = { zoom: 1, x: 0, y: 0 }; // the shift is in units of the plane
let scene;

/** Without positions, each site in use gets a row, and its customers sit at their true distance from it. */
function placesByDistance(design) {
  const rows = upTo(network.sites.length).filter((site) => design.open.has(site) || design.served[site]);
  if (design.site.includes(-1)) rows.push(-1);
  const rowOf = new Map(rows.map((site, row) => [site, -row])), sizes = new Map(), seen = new Map();
  const sites = new Float64Array(2 * network.sites.length).fill(NaN), customers = new Float64Array(2 * design.site.length);
  for (const site of rows) if (site >= 0) sites.set([0, rowOf.get(site)], 2 * site);
  for (const site of design.site) sizes.set(site, (sizes.get(site) ?? 0) + 1);
  design.site.forEach((site, customer) => {
    seen.set(site, (seen.get(site) ?? 0) + 1);
    const offset = 0.8 * ((seen.get(site) - 0.5) / sizes.get(site) - 0.5);
    customers.set([site < 0 ? 0 : design.distance[customer], rowOf.get(site) + offset], 2 * customer);
  });
  const far = largest(design.distance.filter(Number.isFinite)) || 1;
  return { customers, sites, far, layers: [], view: [-0.35 * far, 0.2 - rows.length * 1.08, 1.05 * far, 0.6] };
}

/** Return the scales and the functions that take the plane to pixels. */
function viewport(places) {
  const { width, height } = canvas.getBoundingClientRect(), [left, bottom, right, top] = places.view;
  const fits = [width / (right - left), height / (top - bottom)];
  const [across, up] = network.places ? fits.map(() => least(fits) * camera.zoom) : fits;
  const centre = [(left + right) / 2 + camera.x, (bottom + top) / 2 + camera.y];
  const x = (value) => width / 2 + (value - centre[0]) * across, y = (value) => height / 2 - (value - centre[1]) * up;
  const at = (points, index) => [x(points[2 * index]), y(points[2 * index + 1])];
  return { width, height, scale: across, x, y, at, holds: ([a, b]) => a >= 0 && a <= width && b >= 0 && b <= height };
}

function stroke(colour, width, opacity = 1, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity });
  pen.setLineDash(dashes);
  pen.stroke();
}

function paint(colour, opacity = 1) {
  Object.assign(pen, { fillStyle: colour, globalAlpha: opacity });
  pen.fill();
}

function trace(...points) {
  pen.moveTo(...points[0]);
  for (const point of points.slice(1)) pen.lineTo(...point);
}

function paintBase({ x, y }, layers) {
  for (const { points, fill: colour, stroke: edge, width } of layers) {
    pen.beginPath();
    for (let at = 0, fresh = true; at < points.length; at += 2) {
      if (!Number.isNaN(points[at])) pen[fresh ? "moveTo" : "lineTo"](x(points[at]), y(points[at + 1]));
      fresh = Number.isNaN(points[at]);
    }
    if (edge) stroke(edge, width);
    if (colour) paint(colour);
  }
}

function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((step) => step * power <= most * (1 + EQUAL));
}

function paintScale({ x, width, height, scale }, places) {
  Object.assign(pen, { font: `11px ${getComputedStyle(canvas).fontFamily}`, fillStyle: "#5f6b7a", globalAlpha: 1 });
  pen.beginPath();
  if (places.far) {
    const step = roundStep(places.far / 3);
    for (let tick = 0; tick * step <= places.far * 1.02; tick++) {
      trace([x(tick * step), 0], [x(tick * step), height - 16]);
      pen.fillText(amount(tick * step), x(tick * step) - pen.measureText(amount(tick * step)).width / 2, height - 4);
    }
    stroke("#e1e5ea", 1);
  } else if (places.trueScale) {
    const km = roundStep(width / 5 / scale), end = 10 + km * scale;
    trace([10, height - 14], [10, height - 9], [end, height - 9], [end, height - 14]);
    stroke("#5f6b7a", 1);
    pen.fillText(`${amount(km)} km`, 14, height - 13);
  }
}

function paintCustomers(view, { places, design, reference }) {
  const only = byId("only").checked, groups = new Map();
  let count = 0;
  design.site.forEach((site, customer) => {
    if ((only && site === reference.site[customer]) || !view.holds(view.at(places.customers, customer))) return;
    if (!groups.has(site)) groups.set(site, []);
    groups.get(site).push(customer);
    count++;
  });
  const crowding = Math.sqrt(Math.min(1, 40 / count)) * Math.min(1, view.width / 600) ** 0.5;
  const lane = (customer, site) => trace(view.at(places.sites, site), view.at(places.customers, customer));
  for (const [site, customers] of count <= MOST_LANES ? groups : []) {
    pen.beginPath();
    for (const customer of customers) if (site >= 0 && !design.parts.has(customer)) lane(customer, site);
    stroke(network.colours[site], 0.5 + 1.1 * crowding, 0.2 + 0.45 * crowding);
  }
  for (const [customer, parts] of design.parts) {
    for (const { site } of parts.filter((part) => part.site >= 0 && !(only && design.site[customer] === reference.site[customer]))) {
      pen.beginPath();
      lane(customer, site);
      stroke(network.colours[site], 1.8, 1, [4, 3]);
    }
  }
  const radius = (customer) =>
    (count > MOST_LANES ? 0.6 : 1.3 + crowding) + 7 * crowding ** 0.6 * Math.sqrt(network.demand[customer] / heaviest);
  const dot = (customer) => {
    const [x, y] = view.at(places.customers, customer), size = radius(customer);
    if (count > MOST_LANES) return pen.fillRect(x - size, y - size, 2 * size, 2 * size);
    pen.moveTo(x + size, y);
    pen.arc(x, y, size, 0, 2 * Math.PI);
  };
  for (const [site, customers] of groups) {
    const colour = network.colours[site] ?? "white";
    Object.assign(pen, { fillStyle: site < 0 ? INK : colour, globalAlpha: 0.85 });
    pen.beginPath();
    customers.forEach(dot);
    paint(colour, 0.85);
  }
  pen.beginPath();
  for (const customer of count <= MOST_LANES ? [...groups.values()].flat() : []) {
    if (partsOf(design, customer).some((part) => part.site < 0)) dot(customer);
  }
  stroke(INK, 1.2);
}

/** Sites and plants, the most important first. */
function marksOf({ places, design, reference }) {
  const sites = upTo(network.sites.length).map((site) => {
    const kind = design.open.has(site) ? "open" : reference.open.has(site) ? "closes" : "unused";
    const news = kind === "closes" ? `\nopen in ${nameOf(reference.index).toLowerCase()}` : "";
    const story = kind === "open" ? `load ${withUnit(amount(design.load[site]), data.units.demand)}` : `not open${news}`;
    return { kind, story, points: places.sites, index: site, name: network.sites[site], weight: design.load[site] };
  });
  const plants = (places.plants ? network.plants : []).map((name, index) => {
    const weight = sum(design.inbound.filter((row) => row.plant === index).map((row) => row.quantity));
    return { kind: "plant", story: `ships ${withUnit(amount(weight), data.units.demand)}`, points: places.plants, index, name, weight };
  });
  const rank = ({ kind }) => ["open", "plant", "closes", "unused"].indexOf(kind);
  return [...sites, ...plants].sort((a, b) => rank(a) - rank(b) || b.weight - a.weight);
}

function paintMarks(view, { places, design, marks }, size) {
  const most = largest(design.inbound.map((row) => row.quantity));
  for (const { plant, site, quantity } of places.plants ? design.inbound : []) {
    pen.beginPath();
    trace(view.at(places.plants, plant), view.at(places.sites, site));
    stroke(INK, 1 + (3 * quantity) / most, 0.55);
  }
  for (const { kind, points, index } of [...marks].reverse()) {
    const [x, y] = view.at(points, index), half = kind === "unused" ? (network.sites.length > 30 ? 1.8 : 3) : size;
    pen.beginPath();
    if (kind === "plant") trace([x, y - 9], [x + 8, y + 6], [x - 8, y + 6], [x, y - 9]);
    else if (kind === "closes") for (const tilt of [4, -4]) trace([x - 4, y - tilt], [x + 4, y + tilt]);
    else pen.rect(x - half, y - half, 2 * half, 2 * half);
    if (kind === "unused") stroke("#8b95a1", 0.8);
    else stroke("white", 5), stroke(INK, 2);
    if (kind === "open" || kind === "plant") paint(kind === "open" ? network.colours[index] : INK);
  }
}

/** First come, first served. A name that finds no room shows on zooming in, or under the pointer. */
function placeLabels(view, marks, size) {
  const named = marks.filter((mark) => mark.kind !== "unused" && view.holds(view.at(mark.points, mark.index)));
  const taken = named.map(({ points, index }) => [...view.at(points, index), size, size]), labels = [];
  const directions = network.places ? LABEL_DIRECTIONS : [[-1, 0], [1, -1]];
  pen.font = `600 12px ${getComputedStyle(canvas).fontFamily}`;
  const crowded = named.filter((mark) => mark.kind === "closes").length > NAMED_CLOSURES;
  for (const { kind, name, points, index } of named.filter((mark) => !(crowded && mark.kind === "closes"))) {
    const [x, y] = view.at(points, index), wide = pen.measureText(clipped(name)).width / 2 + 1, high = LABEL_HEIGHT / 2;
    const spot = [size + 2, 2.4 * size]
      .flatMap((gap) => directions.map(([right, down]) => [x + right * (wide + gap), y + down * (high + gap)]))
      .find(([a, b]) =>
        view.holds([a - wide, b - high]) && view.holds([a + wide, b + high]) &&
        taken.every(([c, d, across, up]) => Math.abs(a - c) >= wide + across || Math.abs(b - d) >= high + up));
    if (!spot) continue;
    taken.push([...spot, wide, high]);
    labels.push(element("span", clipped(name), kind));
    Object.assign(labels.at(-1).style, { left: `${spot[0] - wide + 1}px`, top: `${spot[1] - high}px` });
  }
  byId("labels").replaceChildren(...labels);
}

function paintMap() {
  if (!scene) return;
  const view = viewport(scene.places), density = Math.max(devicePixelRatio, document.body.matches(".printing") ? 3 : 1);
  Object.assign(canvas, { width: view.width * density, height: view.height * density });
  pen.scale(density, density);
  pen.lineJoin = "round";
  const size = scene.design.open.size > 30 || view.width < 450 ? 4 : 6;
  paintBase(view, scene.places.layers);
  paintScale(view, scene.places);
  paintCustomers(view, scene);
  paintMarks(view, scene, size);
  placeLabels(view, scene.marks, size);
  canvas.classList.toggle("zoomed", camera.zoom > 1);
}

function drawNetwork(design, reference) {
  scene = { design, reference, places: network.places ?? placesByDistance(design) };
  scene.marks = marksOf(scene);
  const parts = [...design.parts.values()], has = (kind) => network.places && scene.marks.some((mark) => mark.kind === kind);
  const keys = [
    "■ open site",
    "● customer, in its site's colour; area: demand",
    has("closes") && `✕ open only in ${nameOf(reference.index).toLowerCase()}`,
    has("unused") && "□ unused site",
    has("plant") && "▲ plant",
    parts.some((own) => own.some((part) => part.site >= 0)) && "╌ part of a demand",
    (design.site.includes(-1) || parts.flat().some((part) => part.site < 0)) && "○ not served in full",
  ];
  byId("legend").replaceChildren(...keys.filter(Boolean).map((key) => element("span", key)));
  paintMap();
}
