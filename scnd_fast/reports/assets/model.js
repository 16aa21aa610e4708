// The data of the page, and one design unpacked from it.

const ARRAYS = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, i4: Int32Array, f4: Float32Array, f8: Float64Array };

/** Replace each packed array, wherever it lies, by a typed one. */
async function inflated(item) {
  if (item === null || typeof item !== "object") return item;
  if (typeof item.$packed === "string") {
    const text = atob(item.$packed), bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new ARRAYS[item.type](await new Response(stream).arrayBuffer());
  }
  for (const [key, value] of Object.entries(item)) if (typeof value === "object") item[key] = await inflated(value);
  return item;
}

const byId = (id) => document.getElementById(id);
const pages = JSON.parse(byId("data").textContent); // one for each case; the address ends in its number
const page = pages[Number(location.hash.slice(1))] ?? pages[0];
const data = await inflated(page);
const { network, lanes, values, quantities } = data;
const BASELINE = data.count;
const EQUAL = 1e-9;

const sum = (numbers) => numbers.reduce((total, value) => total + value, 0);
const least = (numbers) => numbers.reduce((low, value) => Math.min(low, value), Infinity);
const largest = (numbers) => numbers.reduce((most, value) => Math.max(most, value), 0);
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const totalDemand = sum(network.demand);
const onFront = (key) => values[key].subarray(0, data.count);
const best = Object.fromEntries(data.objectives.map((key) => [key, least(onFront(key))]));

/** The rows of a table of columns that belong to one design. */
function rowsOf(table, index) {
  if (!table) return [];
  const { starts, columns } = table, names = Object.keys(columns);
  return upTo(starts[index + 1] - starts[index]).map((row) =>
    Object.fromEntries(names.map((name) => [name, columns[name][starts[index] + row]])),
  );
}

/** Each customer's main site (-1 for none) and its distance, and the `parts` of those that it does not serve whole. */
function unpack(index) {
  const count = network.demand.length, site = new Int32Array(count), distance = new Float64Array(count);
  for (let customer = 0; customer < count; customer++) {
    const lane = lanes.first[customer] + lanes.picks[index * count + customer];
    site[customer] = lanes.site[lane];
    distance[customer] = lanes.distance[lane];
  }
  const parts = new Map();
  for (const row of rowsOf(data.parts, index)) parts.set(row.customer, [...(parts.get(row.customer) ?? []), row]);
  const design = {
    index, site, distance, parts,
    open: new Set(rowsOf(data.openSites, index).map((row) => row.site)),
    inbound: rowsOf(data.inbound, index),
    load: new Float64Array(network.sites.length),
    served: new Uint32Array(network.sites.length),
  };
  eachFlow(design, (_, from, quantity) => {
    design.load[from] += quantity;
    design.served[from] += 1;
  });
  return design;
}

/** Call `visit(customer, site, quantity, distance)` for every lane in use. */
function eachFlow({ site, distance, parts }, visit) {
  for (let customer = 0; customer < site.length; customer++) {
    if (parts.has(customer)) {
      for (const part of parts.get(customer)) if (part.site >= 0) visit(customer, part.site, part.quantity, part.distance);
    } else if (site[customer] >= 0) visit(customer, site[customer], network.demand[customer], distance[customer]);
  }
}

/** One customer's sites and quantities. Site -1 stands for what is left unserved. */
function partsOf({ site, distance, parts }, customer) {
  return parts.get(customer) ?? [{ site: site[customer], quantity: network.demand[customer], distance: distance[customer] }];
}

function shareWithin(design, reach) {
  let near = 0;
  eachFlow(design, (_, __, quantity, distance) => void (distance <= reach * (1 + 1e-12) && (near += quantity)));
  return near / totalDemand;
}

/** Of these designs: `first`, the best in each objective, and then each time the one most unlike those taken. */
function wellSpread(indices, count, first) {
  if (indices.length <= count) return indices;
  const columns = data.tradedOff.map((key) => {
    const column = indices.map((index) => values[key][index]), finite = column.filter(Number.isFinite);
    const low = least(finite), span = largest(finite) - low || 1;
    return column.map((value) => (Number.isFinite(value) ? (value - low) / span : 2));
  });
  const wanted = [...new Set([indices.indexOf(first), ...columns.map((column) => column.indexOf(least(column)))])];
  const queue = wanted.filter((at) => at >= 0), nearest = indices.map(() => Infinity), picked = [];
  while (picked.length < count) {
    const pick = queue.shift() ?? nearest.indexOf(largest(nearest));
    nearest.forEach((gap, at) => {
      nearest[at] = Math.min(gap, sum(columns.map((column) => (column[at] - column[pick]) ** 2)));
    });
    nearest[pick] = -1;
    picked.push(indices[pick]);
  }
  return picked.sort((a, b) => a - b);
}
