// The tiles and tables of the selected design.

const LISTED_ROWS = 200, PRINTED_ROWS = 15;
const listedRows = () => (document.body.matches(".printing") ? PRINTED_ROWS : LISTED_ROWS);
const demandTitle = (label) => titled(label, data.units.demand);
const largestFirst = (customers) => customers.sort((a, b) => network.demand[b] - network.demand[a]).slice(0, listedRows());
const cutNote = (count) => (count > listedRows() ? ` The largest ${listedRows()} are listed.` : "");

function showTiles(design, reference) {
  const tiles = data.objectives.map((key) => {
    const tile = element("div", "", "tile"), value = values[key][design.index], { label, unit, kind } = quantities[key];
    const ranked = data.count > 1 && data.tradedOff.includes(key) && design.index !== BASELINE;
    const relative = best[key] && Number.isFinite(value) && kind !== "share" && kind !== "count";
    const gap = same(value, best[key]) ? "the best" : relative ? `${percent(value / best[key] - 1)} above best` : `best ${written(key, best[key])}`;
    tile.append(element("small", [label, ranked && gap].filter(Boolean).join(" · ")), element("b", figure(key, design.index)));
    tile.lastChild.append(element("small", unit));
    if (key === "dissatisfaction") tile.append(element("span", `mean distance ${figureWithUnit("mean_distance", design.index)}`));
    if (design === reference) return tile;
    const change = changeOf(key, design.index, reference.index), neutral = key === "sites_open" && !ranked;
    const tone = neutral ? "" : { "+": "worse", "−": "better" }[change[0]] ?? "";
    tile.append(element("span", `${change} ${change === "same" ? "as" : "against"} ${nameOf(reference.index).toLowerCase()}`, tone));
    return tile;
  });
  byId("tiles").replaceChildren(...tiles);
}

function showLoads(design) {
  const further = Object.entries(data.siteShares), opened = [...design.open], start = data.openSites.starts[design.index];
  const rows = upTo(network.sites.length)
    .filter((site) => design.open.has(site) || design.served[site])
    .map((site) => {
      const capacity = network.capacity[site], load = design.load[site], limited = Number.isFinite(capacity);
      const name = element("td", network.sites[site], "swatch");
      name.style.setProperty("--colour", network.colours[site]);
      const room = [limited ? amount(capacity) : "unlimited", meter(limited ? load / capacity : NaN)];
      const row = opened.indexOf(site), more = further.map(([, shares]) => meter(row < 0 ? NaN : shares[start + row]));
      return [name, amount(design.served[site]), amount(load), ...room, ...more];
    });
  const amounts = [data.scenarios ? "Mean load" : "Load", "Capacity"].map(demandTitle);
  fill("loads", ["Site", "Customers", ...amounts, "Utilisation", ...further.map(([title]) => title)], rows);
  byId("loads").closest("section").hidden = !rows.length;
}

function showChanges(design, reference) {
  const only = (one, other) => [...one.open].filter((site) => !other.open.has(site)).map(siteName);
  const opens = only(design, reference), closes = only(reference, design);
  const moved = upTo(design.site.length).filter((customer) => design.site[customer] !== reference.site[customer]);
  const share = sum(moved.map((customer) => network.demand[customer])) / totalDemand;
  const sentences = [
    opens.length && `Opens ${opens.join(", ")}.`,
    closes.length && `Closes ${closes.join(", ")}.`,
    !opens.length && !closes.length && "The same sites are open.",
    `Moves ${counted(moved.length, "customer")}, with ${percent(share)} of demand.${cutNote(moved.length)}`,
  ];
  byId("changes-against").textContent = `against ${nameOf(reference.index).toLowerCase()}`;
  byId("changes").textContent = sentences.filter(Boolean).join(" ");
  const faulty = data.baselineFaults && [design.index, reference.index].includes(BASELINE);
  byId("faults").textContent = faulty ? `The baseline is not feasible. ${data.baselineFaults}` : "";
  const columns = network.hasDistances ? 5 : 4;
  const rows = largestFirst(moved).map((customer) => [
    network.customers[customer],
    siteName(reference.site[customer]),
    siteName(design.site[customer]),
    amount(network.demand[customer]),
    signed(design.distance[customer] - reference.distance[customer], length),
  ].slice(0, columns));
  const header = ["Customer", "From", "To", demandTitle("Demand"), titled("Distance change", data.units.distance)];
  fill("moves", header.slice(0, columns), rows);
}

function showFigures(design, reference) {
  const compared = design !== reference;
  const rows = data.figures.map((key) => {
    const others = compared ? [figure(key, reference.index), changeOf(key, design.index, reference.index)] : [];
    return [titleOf(key), figure(key, design.index), ...others];
  });
  fill("figures", ["", nameOf(design.index), ...(compared ? [nameOf(reference.index), "Change"] : [])], rows);
}

function showInbound({ inbound }) {
  const rows = inbound.map(({ plant, site, quantity }) => {
    const supply = network.supply[plant];
    return [network.plants[plant], siteName(site), amount(quantity), meter(Number.isFinite(supply) ? quantity / supply : NaN)];
  });
  fill("inbound", ["Plant", "Site", demandTitle("Quantity"), "Of its supply"], rows);
  byId("inbound-card").hidden = !rows.length;
}

/** The customers that no one site serves whole. */
function showParts(design) {
  const customers = upTo(design.site.length).filter((customer) => design.site[customer] < 0 || design.parts.has(customer));
  const short = customers.filter((customer) => partsOf(design, customer).some((part) => part.site < 0)).length;
  const split = customers.filter((customer) => partsOf(design, customer).filter((part) => part.site >= 0).length > 1).length;
  const divided = network.split ? "Split" : "Reassigned", how = network.split ? "" : ", by scenario";
  byId("parts-title").textContent = split && short ? `${divided} and unserved demand` : `${split ? divided : "Unserved"} demand`;
  const counts = [split && `${counted(split, "customer")} served by several sites${how}`, short && `${counted(short, "customer")} not served in full`];
  byId("parts-note").textContent = `${counts.filter(Boolean).join("; ")}.${cutNote(customers.length)}`;
  const rows = largestFirst(customers).flatMap((customer) =>
    partsOf(design, customer).map(({ site, quantity }) => [
      network.customers[customer], siteName(site), amount(quantity), meter(quantity / network.demand[customer]),
    ]),
  );
  fill("parts", ["Customer", "Site", demandTitle(data.scenarios ? "Mean quantity" : "Quantity"), "Of its demand"], rows);
  byId("parts-card").hidden = !rows.length;
}

function showScenarios(design) {
  if (!data.scenarios) return;
  const { names, probability, keys, rows: table } = data.scenarios;
  const all = rowsOf(table, design.index).map((row, at) => ({ at, row }));
  if (all.length > listedRows()) all.sort((a, b) => b.row.utilisation - a.row.utilisation);
  const rows = all.slice(0, listedRows()).map(({ at, row }) => [
    names[at], percent(probability[at]), ...keys.map((key) => written(key, row[key])),
    row.site < 0 ? "" : siteName(row.site), meter(row.utilisation),
  ]);
  fill("scenarios", ["Scenario", "Probability", ...keys.map(titleOf), "Fullest site", "Utilisation"], rows);
  byId("scenarios-note").textContent = rows.length < all.length ? `the ${rows.length} fullest of ${amount(all.length)}` : "";
  byId("scenarios-card").hidden = !rows.length;
}

function showAppraisal() {
  if (!data.appraisal.length) return;
  const [verdict, { header, rows }, legend] = data.appraisal;
  byId("appraisal-verdict").textContent = verdict;
  byId("appraisal-legend").textContent = legend;
  fill("appraisal", header.map((title) => title[0].toUpperCase() + title.slice(1)), rows);
  byId("appraisal-card").hidden = false;
}

function showShares(kept) {
  const counts = new Float64Array(network.sites.length), { starts, columns: { site } } = data.openSites;
  for (const index of kept) for (let row = starts[index]; row < starts[index + 1]; row++) counts[site[row]]++;
  const used = upTo(counts.length).filter((at) => counts[at]).sort((a, b) => counts[b] - counts[a]);
  const title = kept.length < data.count ? "Share of the designs within the caps" : "Share of the front";
  fill("shares", ["Site", title], used.map((at) => [siteName(at), meter(counts[at] / kept.length)]));
  const never = counts.length - used.length;
  byId("never-open").textContent = never ? `never open: ${counted(never, "site")}` : "";
  byId("shares-card").hidden = data.count === 1 || !used.length;
}
