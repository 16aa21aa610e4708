// The data of the page, and how its numbers are written.

const data = JSON.parse(document.getElementById("data").textContent);
const { network, lanes, values } = data;
const BASELINE = data.count;
const OBJECTIVES = ["cost", "emissions", "dissatisfaction"];
const EQUAL = 1e-9;

// Keys of `values`: a label, and whether the value is a share.
const FIGURES = {
  cost: ["Cost"],
  emissions: ["Emissions"],
  dissatisfaction: ["Dissatisfaction"],
  sites_open: ["Open sites"],
  fixed_cost: ["Fixed cost"],
  transport_cost: ["Transport cost"],
  handling_cost: ["Handling cost"],
  fixed_cost_share: ["Fixed share of cost", true],
  fixed_emissions: ["Fixed emissions"],
  transport_emissions: ["Transport emissions"],
  handling_emissions: ["Handling emissions"],
  fixed_emissions_share: ["Fixed share of emissions", true],
  mean_distance: ["Mean distance"],
  longest_distance: ["Longest distance"],
  distance_gini: ["Inequality of distance (Gini)"],
  highest_utilisation: ["Highest utilisation", true],
  largest_site_share: ["Demand at the busiest site", true],
};

const picks = atob(lanes.picks);
const sum = (numbers) => numbers.reduce((total, value) => total + value, 0);
const largest = (numbers) => numbers.reduce((most, value) => Math.max(most, value), 0);
const totalDemand = sum(network.demand);
const onFront = (key) => values[key].slice(0, data.count);
const best = Object.fromEntries(OBJECTIVES.map((key) => [key, onFront(key).reduce((a, b) => Math.min(a, b))]));

/** Unpack one design: each customer's site and distance, and each site's load and number of customers. */
function unpack(index) {
  const site = [], distance = [];
  const load = network.sites.map(() => 0), served = network.sites.map(() => 0);
  network.demand.forEach((demand, customer) => {
    const at = (index * network.demand.length + customer) * lanes.pickBytes;
    let lane = lanes.first[customer];
    for (let byte = 0; byte < lanes.pickBytes; byte++) lane += picks.charCodeAt(at + byte) * 256 ** byte;
    site.push(lanes.site[lane]);
    distance.push(lanes.distance[lane]);
    load[lanes.site[lane]] += demand;
    served[lanes.site[lane]] += 1;
  });
  return { index, site, distance, load, served, open: new Set(data.openSites[index]) };
}

function shareWithin(design, reach) {
  const near = network.demand.filter((_, customer) => design.distance[customer] <= reach * (1 + 1e-12));
  return totalDemand ? sum(near) / totalDemand : null;
}

const SIGNIFICANT = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

function amount(value) {
  if (value === null) return "n/a";
  const size = Math.abs(value);
  if (size >= 1e15 || (size && size < 1e-5)) return value.toExponential(4);
  return (size >= 1e5 ? WHOLE : SIGNIFICANT).format(value);
}

function percent(share) {
  if (share === null || !Number.isFinite(share)) return "n/a";
  return `${(100 * share).toFixed(share && Math.abs(share) < 0.001 ? 2 : 1)}%`;
}

const same = (a, b) => Math.abs(a - b) <= EQUAL * Math.max(Math.abs(a), Math.abs(b));
const signed = (value, write) => (value > 0 ? "+" : value < 0 ? "−" : "") + write(Math.abs(value));
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
const nameOf = (index) => (index === BASELINE ? "Baseline" : `Design ${index}`);

function figure(key, index) {
  const value = values[key][index];
  if (key === "distance_gini" && value !== null) return value.toFixed(3);
  return FIGURES[key][1] ? percent(value) : amount(value);
}

/** The change of a figure from one design to another: in points for a share, and else relative where it can be. */
function changeOf(key, index, reference) {
  const after = values[key][index], before = values[key][reference];
  if (after === null || before === null) return "n/a";
  if (same(after, before)) return "same";
  if (FIGURES[key][1]) return signed(after - before, (size) => `${(100 * size).toFixed(1)}\u00a0pts`);
  return before && key !== "sites_open" ? signed(after / before - 1, percent) : signed(after - before, amount);
}
