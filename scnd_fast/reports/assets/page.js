// The tables and controls. Users' text enters the page through textContent alone.

const byId = (id) => document.getElementById(id);
const LISTED_MOVES = 200;
let design, reference;

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** Fill a table. A cell is text, or a ready element. */
function fill(id, header, rows) {
  const row = (tag, cells) => {
    const line = element("tr");
    line.append(...cells.map((cell) => (cell instanceof Element ? cell : element(tag, cell))));
    return line;
  };
  const head = element("thead"), body = element("tbody");
  head.append(row("th", header));
  for (const cells of rows) body.append(row("td", cells));
  byId(id).replaceChildren(...(rows.length ? [head, body] : []));
}

function meter(share) {
  const cell = element("td", percent(share), share > 1 + EQUAL ? "meter over" : "meter");
  cell.style.setProperty("--share", `${100 * (share ?? 0)}%`);
  return cell;
}

function showTiles() {
  const tiles = [...OBJECTIVES, "sites_open"].map((key) => {
    const tile = element("div", "", "tile"), value = values[key][design.index];
    const ranked = data.count > 1 && data.objectiveNames.includes(key) && design.index !== BASELINE;
    const gap = same(value, best[key]) ? "the best" : best[key] ? `${percent(value / best[key] - 1)} above best` : "";
    tile.append(element("small", [FIGURES[key][0], ranked && gap].filter(Boolean).join(" · ")));
    tile.append(element("b", figure(key, design.index)));
    const change = changeOf(key, design.index, reference.index);
    const tone = key === "sites_open" || change === "same" ? "" : change.startsWith("+") ? "worse" : "better";
    const against = `${change} ${change === "same" ? "as" : "against"} ${nameOf(reference.index).toLowerCase()}`;
    tile.append(element("span", design.index === reference.index ? "\u00a0" : against, tone));
    return tile;
  });
  byId("tiles").replaceChildren(...tiles);
}

function showLoads() {
  const rows = [...network.sites.keys()]
    .filter((site) => design.open.has(site) || design.served[site])
    .map((site) => {
      const capacity = network.capacity[site], load = design.load[site];
      const cells = [network.sites[site], amount(design.served[site]), amount(load)];
      return [...cells, capacity === null ? "unlimited" : amount(capacity), meter(capacity ? load / capacity : null)];
    });
  fill("loads", ["Site", "Customers", "Load", "Capacity", "Utilisation"], rows);
}

function showChanges() {
  const only = (one, other) => [...one.open].filter((site) => !other.open.has(site)).map((at) => network.sites[at]);
  const opens = only(design, reference), closes = only(reference, design);
  const moved = [...design.site.keys()].filter((customer) => design.site[customer] !== reference.site[customer]);
  const share = totalDemand ? sum(moved.map((customer) => network.demand[customer])) / totalDemand : null;
  const sentences = [
    opens.length && `Opens ${opens.join(", ")}.`,
    closes.length && `Closes ${closes.join(", ")}.`,
    !opens.length && !closes.length && "The same sites are open.",
    `Moves ${counted(moved.length, "customer")}, with ${percent(share)} of demand.`,
    moved.length > LISTED_MOVES && `The largest ${LISTED_MOVES} are listed.`,
  ];
  const itself = design.index === reference.index;
  const hint = data.count > 1 ? " Select another design to see what changes." : "";
  byId("changes-against").textContent = itself ? "" : `against ${nameOf(reference.index).toLowerCase()}`;
  const story = itself ? `Changes are measured from this design.${hint}` : sentences.filter(Boolean).join(" ");
  byId("changes").textContent = story;
  const faulty = data.baselineFaults && [design.index, reference.index].includes(BASELINE);
  byId("faults").textContent = faulty ? `The baseline is not feasible. ${data.baselineFaults}` : "";
  const rows = moved
    .sort((a, b) => network.demand[b] - network.demand[a])
    .slice(0, LISTED_MOVES)
    .map((customer) => [
      network.customers[customer],
      network.sites[reference.site[customer]],
      network.sites[design.site[customer]],
      amount(network.demand[customer]),
      signed(Number((design.distance[customer] - reference.distance[customer]).toPrecision(4)), amount),
    ]);
  fill("moves", ["Customer", "From", "To", "Demand", "Distance change"], rows);
}

function showFigures() {
  const compared = design.index !== reference.index;
  const keys = Object.keys(FIGURES).slice(4).filter((key) => !key.startsWith("handling") || values[key].some(Boolean));
  const rows = keys.map((key) => {
    const others = compared ? [figure(key, reference.index), changeOf(key, design.index, reference.index)] : [];
    return [FIGURES[key][0], figure(key, design.index), ...others];
  });
  fill("figures", ["", nameOf(design.index), ...(compared ? [nameOf(reference.index), "Change"] : [])], rows);
}

function showService() {
  const reach = byId("within").valueAsNumber;
  byId("share").textContent = percent(reach >= 0 ? shareWithin(design, reach) : null);
  return drawService(design, reference, reach);
}

function showRing() {
  if (!byId("front-card").hidden) placeRing(byId("x").value, byId("y").value, design.index);
}

async function select(index) {
  design = unpack(index);
  reference = unpack(Number(byId("reference").value));
  const starred = index === data.recommended && data.recommendation ? " (recommended)" : "";
  byId("selected").textContent = nameOf(index) + starred;
  byId("number").value = index === BASELINE ? "" : index;
  byId("previous").disabled = index === 0;
  byId("next").disabled = index >= data.count - 1;
  byId("shortlist").querySelectorAll("tbody tr").forEach((row, at) => {
    row.classList.toggle("current", data.shortlist[at] === index);
  });
  showTiles();
  showLoads();
  showChanges();
  showFigures();
  showRing();
  await Promise.all([drawNetwork(design, reference), showService()]);
  document.body.dataset.drawn = index;
}

function step(index) {
  if (Number.isInteger(index) && index >= 0 && index < data.count) select(index);
}

function showWholeFront() {
  const rows = data.shortlist.map((index) => [
    index === data.recommended ? `${index} ★` : `${index}`,
    ...[...OBJECTIVES, "sites_open"].map((key) => figure(key, index)),
  ]);
  fill("shortlist", ["Design", "Cost", "Emissions", "Dissatisfaction", "Sites"], rows);
  byId("shortlist").querySelectorAll("tbody tr").forEach((row, at) => {
    row.tabIndex = 0;
    row.onclick = () => select(data.shortlist[at]);
    row.onkeydown = (event) => void (event.key === "Enter" && row.click());
  });
  const shares = data.openShares, used = [...shares.keys()].filter((site) => shares[site] > 0);
  used.sort((a, b) => shares[b] - shares[a]);
  fill("shares", ["Site", "Share of the front"], used.map((site) => [network.sites[site], meter(shares[site])]));
  const never = shares.length - used.length;
  byId("never-open").textContent = never ? `never open: ${counted(never, "site")}` : "";
}

function showHeader() {
  const colon = data.proof.indexOf(":");
  byId("status").textContent = data.proof.slice(0, colon);
  byId("status").classList.toggle("proven", data.status === "proven");
  byId("proof").textContent = data.proof[colon + 2].toUpperCase() + data.proof.slice(colon + 3);
  byId("recommendation").textContent = data.recommendation;
  byId("heading").textContent = `${data.heading} · ${counted(data.count, "design")}`;
  byId("network-note").textContent = network.places ? "" : "no positions given, so customers are placed by distance";
}

function addControls() {
  ["x", "y"].forEach((id, at) => {
    const keys = [...OBJECTIVES, "sites_open", "mean_distance", "longest_distance", "distance_gini"];
    byId(id).append(...keys.map((key) => new Option(FIGURES[key][0].replace(" of distance", ""), key)));
    byId(id).value = data.objectiveNames[at];
    byId(id).onchange = () => drawFront(byId("x").value, byId("y").value);
  });
  if (data.hasBaseline) byId("reference").append(new Option("the baseline", BASELINE));
  const recommended = data.recommendation ? "the recommended design" : "the design found";
  byId("reference").append(new Option(recommended, data.recommended));
  byId("reference").onchange = () => select(design.index);
  byId("within").value = data.within ?? Number((1.5 * (values.mean_distance[data.recommended] ?? 0)).toPrecision(2));
  byId("within").oninput = showService;
  byId("number").max = data.count - 1;
  byId("number").onchange = () => step(byId("number").valueAsNumber);
  byId("previous").onclick = () => step(design.index - 1);
  byId("next").onclick = () => step(design.index + 1);
  byId("reset").onclick = () => select(data.recommended);
  document.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move && !event.altKey && !event.metaKey && !event.target.matches("input, select")) step(design.index + move);
  });
}

async function start() {
  const single = data.count === 1, alone = single && !data.hasBaseline;
  for (const id of ["stepper", "shortlist-card", "shares-card"]) byId(id).hidden = single;
  for (const id of ["front-card", "against"]) byId(id).hidden = alone;
  byId("changes").parentElement.hidden = alone;
  showHeader();
  addControls();
  showWholeFront();
  if (!alone) {
    await drawFront(byId("x").value, byId("y").value);
    byId("front").on("plotly_click", (event) => select(event.points[0].customdata));
    byId("front").on("plotly_afterplot", showRing);
  }
  await select(data.recommended);
}

start();
