// How numbers and tables are written. Users' text enters the page through textContent alone.

const SIGNIFICANT = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

function amount(value) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "n/a" : "∞";
  const size = Math.abs(value);
  if (size >= 1e15 || (size && size < 1e-5)) return value.toExponential(4);
  return (size >= 1e5 ? WHOLE : SIGNIFICANT).format(value);
}

function percent(share) {
  if (!Number.isFinite(share)) return "n/a";
  return `${(100 * share).toFixed(share && Math.abs(share) < 0.001 ? 2 : 1)}%`;
}

const length = (value) => amount(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
const same = (a, b) => a === b || Math.abs(a - b) <= EQUAL * Math.min(Math.abs(a), Math.abs(b));
const signed = (value, write) => (value > 0 ? "+" : value < 0 ? "−" : "") + write(Math.abs(value));
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
const nameOf = (index) => (index === BASELINE ? "Baseline" : `Design ${index}`);
const siteName = (site) => (site < 0 ? "unserved" : network.sites[site]);
const clipped = (text) => ([...text].length > 24 ? `${[...text].slice(0, 23).join("")}…` : text);
const withUnit = (text, unit) => (unit && text !== "n/a" ? `${text}\u00a0${unit}` : text);
const titled = (label, unit) => (unit ? `${label} (${unit})` : label);
const titleOf = (key) => titled(quantities[key].label, quantities[key].unit);

function written(key, value) {
  const write = { share: percent, length, index: (number) => (Number.isNaN(number) ? "n/a" : number.toFixed(3)) };
  return (write[quantities[key].kind] ?? amount)(value);
}

const figure = (key, index) => written(key, values[key][index]);
const figureWithUnit = (key, index) => withUnit(figure(key, index), quantities[key].unit);

/** The change of a figure from one design to another: in points for a share, and else relative where it can be. */
function changeOf(key, index, reference) {
  const after = values[key][index], before = values[key][reference], { kind } = quantities[key];
  if (same(after, before)) return "same";
  if (!Number.isFinite(after - before)) return "n/a";
  if (kind === "share") return signed(after - before, (size) => percent(size).replace("%", "\u00a0pts"));
  return before && kind !== "count" ? signed(after / before - 1, percent) : signed(after - before, amount);
}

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
  cell.style.setProperty("--share", `${100 * (Number.isFinite(share) ? share : 0)}%`);
  return cell;
}
