// The controls, and what each of them redraws.

const alone = data.count === 1 && !data.hasBaseline;
const axes = () => [byId("x").value, byId("y").value];
let design, reference, preferred, kept = upTo(data.count);

function showService() {
  if (!network.hasDistances) return;
  const reach = byId("within").valueAsNumber;
  byId("share").textContent = percent(reach >= 0 ? shareWithin(design, reach) : NaN);
  return drawService(design, reference, reach);
}

function showOverlays() {
  if (alone || !design) return;
  placeRing(...axes(), design.index);
  placeCapLines(...axes());
}

function showSelection() {
  const starred = design.index === data.recommended && data.recommendation ? " (recommended)" : "";
  byId("selected").textContent = nameOf(design.index) + starred + (withinCaps(design.index) ? "" : ", outside the caps");
  byId("number").value = design.index === BASELINE ? "" : design.index;
  byId("previous").disabled = neighbour(-1) === undefined;
  byId("next").disabled = neighbour(1) === undefined;
  markShortlist(design.index);
}

function showDesign() {
  for (const show of [showTiles, showLoads, showChanges, showFigures, showInbound, showParts, showScenarios]) {
    show(design, reference);
  }
  if (!byId("network-card").hidden) drawNetwork(design, reference);
  return showService();
}

/** A design is never compared with itself: the next choice in the list stands in. */
async function select(index) {
  const options = [...byId("reference").options];
  for (const option of options) option.disabled = Number(option.value) === index;
  const other = [preferred, ...options.map((option) => Number(option.value))].find((candidate) => candidate !== index);
  design = unpack(index);
  reference = other === undefined ? design : other === reference?.index ? reference : unpack(other);
  byId("reference").value = reference.index;
  showSelection();
  await showDesign();
  showOverlays();
  document.body.dataset.drawn = index;
}

/** The next design within the caps, or the one before. */
const neighbour = (way) => (way > 0 ? kept.find((at) => at > design.index) : kept.findLast((at) => at < design.index));

function step(index) {
  if (Number.isInteger(index) && index >= 0 && index < data.count) select(index);
}

function showFront() {
  kept = upTo(data.count).filter(withinCaps);
  showShortlist(kept, select);
  showShares(kept);
  if (design) showSelection();
  if (data.count > 1) showCaps(...axes());
  return alone || drawFront(...axes(), caps.size ? kept : null);
}

function showHeader() {
  const colon = data.proof.indexOf(":"), paragraphs = (id, texts) => byId(id).append(...texts.map((text) => element("p", text)));
  byId("status").textContent = data.proof.slice(0, colon);
  byId("status").classList.toggle("proven", data.status === "proven");
  byId("proof").textContent = data.proof[colon + 2].toUpperCase() + data.proof.slice(colon + 3);
  byId("recommendation").textContent = data.recommendation;
  byId("heading").textContent = `${data.heading} · ${counted(data.count, "design")}`;
  byId("network-note").textContent = network.places ? "" : titled("no positions given: by distance from the site", data.units.distance);
  byId("credit").textContent = network.places?.credit ?? "";
  byId("within-unit").textContent = data.units.distance;
  for (const id of ["notes", "warnings", "origin"]) paragraphs(id, data[id]);
}

function addCases() {
  byId("case-label").hidden = page.case === undefined;
  byId("case").append(...pages.map((one, at) => new Option(one.case, at, false, one === page)));
  byId("case").onchange = () => void (location.hash = byId("case").value);
  addEventListener("hashchange", () => location.reload());
}

function addReferences() {
  const options = new Map(data.hasBaseline ? [[BASELINE, "the baseline"]] : []);
  options.set(data.recommended, data.recommendation ? "the recommended design" : "the design found");
  for (const key of data.tradedOff) {
    const index = onFront(key).indexOf(best[key]);
    if (!options.has(index)) options.set(index, `design ${index}, best in ${quantities[key].label.toLowerCase()}`);
  }
  if (options.size === 1 && data.count > 1) options.set(data.recommended ? 0 : 1, `design ${data.recommended ? 0 : 1}`);
  for (const [index, label] of options) byId("reference").append(new Option(label, index));
  [preferred] = options.keys();
  byId("reference").onchange = () => {
    preferred = Number(byId("reference").value);
    select(design.index);
  };
}

function addControls() {
  const first = [...new Set([...data.tradedOff, ...data.axes])];
  ["x", "y"].forEach((id, at) => {
    byId(id).append(...data.axes.map((key) => new Option(quantities[key].label, key)));
    byId(id).value = first[at];
    byId(id).onchange = showFront;
  });
  let waiting;
  onCaps = () => {
    cancelAnimationFrame(waiting);
    waiting = requestAnimationFrame(showFront);
  };
  byId("by-sites-label").hidden = !data.siteSets;
  byId("by-sites").checked = data.bySites && Boolean(data.siteSets);
  byId("by-sites").onchange = showFront;
  byId("uncap").onclick = () => (caps.clear(), showFront());
  if (network.hasDistances) {
    byId("within").value = data.within ?? Number((1.5 * (values.mean_distance[data.recommended] || 0)).toPrecision(2));
  }
  byId("within").oninput = showService;
  byId("number").max = data.count - 1;
  byId("number").onchange = () => step(byId("number").valueAsNumber);
  byId("previous").onclick = () => step(neighbour(-1));
  byId("next").onclick = () => step(neighbour(1));
  byId("reset").onclick = () => select(data.recommended);
  document.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (way && !event.altKey && !event.metaKey && !event.target.matches("input, select")) step(neighbour(way));
  });
}

function fitTo(paper) {
  document.body.classList.toggle("printing", paper);
  showDesign();
  for (const plot of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(plot, { autosize: true });
  showOverlays();
}

for (const id of ["stepper", "shortlist-card"]) byId(id).hidden = data.count === 1;
for (const id of ["front-card", "against", "changes-card", "only-label"]) byId(id).hidden = alone;
byId("network-card").hidden = !network.places && !network.hasDistances;
byId("service-card").hidden = !network.hasDistances;
byId("origin-card").hidden = !data.origin.length;
showHeader();
showAppraisal();
addCases();
addReferences();
addControls();
addMapControls();
await showFront();
if (!alone) {
  byId("front").on("plotly_click", (event) => select(event.points[0].customdata));
  byId("front").on("plotly_afterplot", showOverlays);
}
addEventListener("beforeprint", () => fitTo(true));
addEventListener("afterprint", () => fitTo(false));
for (const plot of document.querySelectorAll(".plot")) {
  new ResizeObserver(() => plot.layout && Plotly.Plots.resize(plot)).observe(plot); // a panel beside it may come or go
}
await select(data.recommended);
