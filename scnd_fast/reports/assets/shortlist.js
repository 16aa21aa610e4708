// The shortlist: well-spread designs within the caps, or their sets of sites with the range of each objective.

const SHORTLIST = 12;
let shortlisted = []; // for each row, the designs that it stands for

/** Map a design that stands for each set of sites to those of the set's designs that are within the caps. */
function setsWithinCaps() {
  const sets = data.siteSets.map(([leader, all]) => [leader, all.filter(withinCaps)]).filter(([, some]) => some.length);
  return new Map(sets.map(([leader, some]) => [some.includes(leader) ? leader : some[0], some]));
}

function range(key, designs) {
  const all = designs.map((index) => values[key][index]), [low, high] = [least(all), largest(all)].map((end) => written(key, end));
  return low === high ? low : `${low}\nto\u00a0${high}`;
}

/** What a design opens and closes against the recommended one. */
function sitesAgainstRecommended(index) {
  const [ours, theirs] = [index, data.recommended].map((at) => rowsOf(data.openSites, at).map((row) => row.site));
  const only = (sign, one, other) => one.filter((site) => !other.includes(site)).map((site) => sign + clipped(siteName(site)));
  const changes = [...only("+", ours, theirs), ...only("−", theirs, ours)];
  return changes.length > 8 ? `${changes.length} changes` : changes.join(" ") || "as recommended";
}

function showShortlist(kept, select) {
  const bySites = byId("by-sites").checked;
  const groups = bySites ? setsWithinCaps() : new Map(kept.map((index) => [index, [index]]));
  const leaders = wellSpread([...groups.keys()], SHORTLIST, data.recommended);
  const names = bySites ? data.tradedOff : [...new Set([...data.tradedOff, "sites_open"])];
  const keys = names.flatMap((key) => (key !== "dissatisfaction" ? key : bySites ? "mean_distance" : [key, "mean_distance"]));
  shortlisted = leaders.map((index) => groups.get(index));
  const rows = leaders.map((index, at) => [
    index === data.recommended ? `${index}\u00a0★` : `${index}`,
    ...(bySites ? [sitesAgainstRecommended(index), amount(shortlisted[at].length)] : []),
    ...keys.map((key) => (bySites ? range(key, shortlisted[at]) : figure(key, index))),
  ]);
  fill("shortlist", ["Design", ...(bySites ? ["Sites", "Designs"] : []), ...keys.map(titleOf)], rows);
  byId("shortlist").querySelectorAll("tbody tr").forEach((row, at) => {
    row.tabIndex = 0;
    row.onclick = () => select(leaders[at]);
    row.onkeydown = (event) => void (event.key === "Enter" && row.click());
  });
  const spread = leaders.length < groups.size ? `${leaders.length} well-spread of ` : "";
  const sets = bySites ? `${counted(groups.size, "set")} of sites in ` : "";
  const found = kept.length ? spread + sets + counted(kept.length, "design") : "no design of this front";
  byId("shortlist-note").textContent = caps.size ? `${found} with ${capPhrase()}` : found;
  byId("uncap").hidden = !caps.size;
}

function markShortlist(index) {
  byId("shortlist").querySelectorAll("tbody tr").forEach((row, at) => row.classList.toggle("current", shortlisted[at].includes(index)));
}
