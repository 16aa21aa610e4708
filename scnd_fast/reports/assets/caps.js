// Caps that narrow the shortlist: a slider and a box for each objective, and a handle on each axis of the front.

const SLIDER_STEPS = 1000;
const caps = new Map(), capControls = new Map();
let onCaps = () => {};

const withinCaps = (index) => [...caps].every(([key, cap]) => values[key][index] <= cap * (1 + EQUAL));
const typedScale = (key) => (quantities[key].kind === "share" ? 100 : 1);

function spanOf(key) {
  const finite = onFront(key).filter(Number.isFinite);
  return [least(finite), largest(finite)];
}

/** A dragged cap is rounded up to a plain number, always keeps the best design, and is lifted at the top. */
function dragCap(key, value) {
  const [low, high] = spanOf(key), grain = 10 ** Math.floor(Math.log10((high - low) / 100 || 1));
  const plain = Number((Math.ceil(Math.max(value, low) / grain) * grain).toPrecision(12));
  const cap = quantities[key].kind === "count" ? Math.max(Math.round(value), low) : plain;
  setCap(key, value >= high ? NaN : cap);
}

function setCap(key, cap) {
  if (Number.isNaN(cap)) caps.delete(key);
  else caps.set(key, cap);
  onCaps();
}

function capControl(key) {
  const [low, high] = spanOf(key), { label, unit, kind } = quantities[key];
  const slider = Object.assign(element("input"), { type: "range", max: SLIDER_STEPS, id: `cap-${key}` });
  const box = Object.assign(element("input"), { type: "number", min: 0, step: "any", placeholder: "no cap" });
  const name = Object.assign(element("label", `${label} at most`), { htmlFor: slider.id });
  box.id = `cap-box-${key}`;
  box.ariaLabel = name.textContent;
  slider.disabled = !(high > low);
  slider.oninput = () => {
    const share = slider.valueAsNumber / SLIDER_STEPS;
    dragCap(key, share === 1 ? high : low + (high - low) * share);
  };
  box.oninput = () => setCap(key, box.valueAsNumber / typedScale(key));
  const show = () => {
    const cap = caps.get(key), idle = (input) => cap === undefined || document.activeElement !== input;
    if (idle(slider)) slider.value = cap === undefined ? SLIDER_STEPS : ((cap - low) / (high - low)) * SLIDER_STEPS;
    if (idle(box)) box.value = cap === undefined ? "" : Number((cap * typedScale(key)).toPrecision(12));
  };
  return { parts: [name, slider, box, element("small", kind === "share" ? "%" : unit)], show };
}

function showCaps(x, y) {
  const keys = [...new Set([...data.tradedOff, x, y, ...caps.keys()])];
  for (const key of keys) if (!capControls.has(key)) capControls.set(key, capControl(key));
  const parts = keys.flatMap((key) => capControls.get(key).parts), listed = [...byId("caps").children];
  if (parts.length !== listed.length || parts.some((part) => !listed.includes(part))) byId("caps").replaceChildren(...parts);
  for (const key of keys) capControls.get(key).show();
}

function placeCapLines(x, y) {
  const { box, left, top, share } = frontArea();
  for (const [name, key] of [["x", x], ["y", y]]) {
    const line = byId(`${name}-cap`), at = Math.min(1, Math.max(0, share(name, caps.get(key) ?? Infinity)));
    const place = name === "x" ? [left + at * box.width, top, 0, box.height] : [left, top + (1 - at) * box.height, box.width, 0];
    ["left", "top", "width", "height"].forEach((side, index) => (line.style[side] = `${place[index]}px`));
    line.hidden = data.count === 1;
    line.title = `Drag to cap ${quantities[key].label.toLowerCase()}`;
    line.classList.toggle("set", caps.has(key));
    line.onpointerdown = (event) => line.setPointerCapture(event.pointerId);
    line.onpointermove = (event) => {
      if (!line.hasPointerCapture(event.pointerId)) return;
      const { box: now, value } = frontArea();
      dragCap(key, value(name, name === "x" ? (event.clientX - now.left) / now.width : (now.bottom - event.clientY) / now.height));
    };
  }
}

const capPhrase = () =>
  [...caps]
    .map(([key, cap]) => `${quantities[key].label.toLowerCase()} ≤ ${withUnit(written(key, cap), quantities[key].unit)}`)
    .join(", ");
