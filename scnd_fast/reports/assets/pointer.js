// Zooming and dragging the map, and what lies under the pointer.

const REACH = 10, MOST_ZOOM = 500;
let repaint;

function moveCamera(change) {
  const [left, bottom, right, top] = network.places.view;
  Object.assign(camera, change);
  const within = (shift, size) => Math.sign(shift) * Math.min(Math.abs(shift), camera.zoom > 1 ? size / 2 : 0);
  Object.assign(camera, { x: within(camera.x, right - left), y: within(camera.y, top - bottom) });
  cancelAnimationFrame(repaint);
  repaint = requestAnimationFrame(paintMap);
}

/** Zoom so that the point under `event`, or else the centre, stays where it is. */
function zoomBy(factor, event) {
  const { width, height, scale } = viewport(network.places), zoom = Math.min(MOST_ZOOM, Math.max(1, camera.zoom * factor));
  const [right, down] = event ? [event.offsetX - width / 2, event.offsetY - height / 2] : [0, 0];
  const shift = (1 - camera.zoom / zoom) / scale;
  moveCamera({ zoom, x: camera.x + right * shift, y: camera.y - down * shift });
}

function customerStory(customer) {
  const parts = partsOf(scene.design, customer), { demand, distance: unit } = data.units;
  const lines = parts.map(({ site, quantity, distance }) => {
    const source = site < 0 ? "unserved" : `from ${siteName(site)}`;
    const way = Number.isNaN(distance) ? "" : `, ${withUnit(length(distance), unit)} away`;
    return `${withUnit(amount(quantity), demand)} ${source}${way}`;
  });
  return [network.customers[customer], ...lines].join("\n");
}

function showTip({ offsetX, offsetY }) {
  const view = viewport(scene.places), tip = byId("tip");
  let nearest = REACH, story = null;
  const consider = (points, index, handicap, tell) => {
    const gap = Math.hypot(view.x(points[2 * index]) - offsetX, view.y(points[2 * index + 1]) - offsetY) + handicap;
    if (gap < nearest) [nearest, story] = [gap, () => tell(index)];
  };
  for (const mark of scene.marks) {
    consider(mark.points, mark.index, mark.kind === "unused" ? 1 : -3, () => `${mark.name}\n${mark.story}`);
  }
  for (let at = 0; at < network.demand.length; at++) consider(scene.places.customers, at, 0, customerStory);
  tip.hidden = !story;
  if (!story) return;
  Object.assign(tip, { textContent: story() }).style.left = 0;
  tip.style.left = `${Math.max(0, Math.min(offsetX + 12, view.width - tip.offsetWidth))}px`;
  tip.style.top = `${offsetY > view.height / 2 ? offsetY - tip.offsetHeight - 10 : offsetY + 14}px`;
}

function addMapControls() {
  let held;
  new ResizeObserver(paintMap).observe(canvas);
  byId("only").onchange = paintMap;
  canvas.onpointerleave = (event) => void (event.pointerType === "mouse" && (byId("tip").hidden = true));
  canvas.onpointerdown = (event) => {
    showTip((held = { offsetX: event.offsetX, offsetY: event.offsetY }));
    if (camera.zoom > 1) canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ pointerId, offsetX, offsetY }) => {
    if (!canvas.hasPointerCapture(pointerId)) return scene && showTip({ offsetX, offsetY });
    const { scale } = viewport(network.places);
    byId("tip").hidden = true;
    moveCamera({ x: camera.x - (offsetX - held.offsetX) / scale, y: camera.y + (offsetY - held.offsetY) / scale });
    held = { offsetX, offsetY };
  };
  byId("zoom").hidden = !network.places;
  if (!network.places) return;
  byId("zoom-in").onclick = () => zoomBy(2);
  byId("zoom-out").onclick = () => zoomBy(0.5);
  byId("zoom-fit").onclick = () => zoomBy(0);
  canvas.ondblclick = (event) => zoomBy(2, event);
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page; a pinch comes with Ctrl
    event.preventDefault();
    zoomBy(2 ** (-Math.max(-50, Math.min(50, event.deltaY)) / 80), event);
  };
}
