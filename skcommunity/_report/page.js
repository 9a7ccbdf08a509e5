// The report's behaviour. Names are the user's text: they reach the page only through
// textContent, and plotly, which reads markup in its labels, only through plain().
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const GREY = "#b4bac4";
const PAGE = 200;
const column = Object.fromEntries(data.columns.map(({ key }, i) => [key, i]));
const rowOf = new Map(data.rows.map((row) => [row[0], row]));
const hues = new Map(data.map.ids.map((id, i) => [id, data.colours[i % data.colours.length]]));
const state = { open: null, found: null, sortBy: column.size, descending: true, shown: PAGE };
// plotly takes a second to start, and comes last so that the rest shows without it.
const loaded = new Promise((resolve) => addEventListener("load", () => setTimeout(resolve)));

const plain = (text) => text.replace(/[&<>]/g, (c) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[c]);
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const parentOf = (id) => data.parents?.[id] ?? -1;
const colourOf = (id) => hues.get(id) ?? (parentOf(id) >= 0 ? colourOf(parentOf(id)) : GREY);

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// A node's communities; in a tree, from the top down to its leaf.
function homesOf(node) {
  const homes = [data.homes[node]].flat();
  while (parentOf(homes[0]) >= 0) homes.unshift(parentOf(homes[0]));
  return homes;
}

function dot(id) {
  const mark = make("span", { className: "dot" });
  mark.style.background = colourOf(id);
  return mark;
}

function opener(id, node = null, text = `Community ${id}`) {
  const onclick = (event) => {
    event.stopPropagation();
    visit(id, node);
  };
  return make("button", { type: "button", onclick }, dot(id), text);
}

async function draw(id, traces, layout = {}) {
  await loaded;
  const hidden = { visible: false, fixedrange: true };
  const usual = {
    margin: { l: 4, r: 4, t: 4, b: 4 },
    showlegend: false,
    hovermode: "closest",
    dragmode: false,
    font: { family: "system-ui, sans-serif", color: "#1c2430" },
    xaxis: { ...hidden },
    yaxis: { ...hidden },
  };
  return Plotly.react(id, traces, { ...usual, ...layout }, { displayModeBar: false, responsive: true });
}

function lines(segments, line) {
  const along = (axis) => segments.flatMap(([a, b]) => [a[axis], b[axis], null]);
  return { x: along(0), y: along(1), mode: "lines", line, hoverinfo: "skip" };
}

function describe(id) {
  const row = rowOf.get(id);
  const central = row[column.central_nodes].slice(0, 60);
  return `<b>Community ${id}</b><br>${count(row[column.size], "node")}<br>${plain(central)}`;
}

// The map

function drawMap() {
  const { ids, centres, radii, links } = data.map;
  const { clientWidth: width, clientHeight: height } = byId("map");
  const extent = (axis) => [-1, 1].map((side) => side * Math.max(...centres.map((c, i) => side * c[axis] + radii[i])));
  const [xs, ys] = [extent(0), extent(1)];
  // Markers are sized in pixels, so the axes must have a known scale.
  const scale = Math.min((width - 16) / (xs[1] - xs[0]), (height - 16) / (ys[1] - ys[0]), 90);
  const range = ([low, high], pixels) => [-1, 1].map((side) => (low + high + (side * pixels) / scale) / 2);
  const edges = [0, 1, 2].map((grade) => {
    const some = links.filter(([, , weight]) => Math.min(Math.floor(3 * Math.sqrt(weight)), 2) === grade);
    return lines(some.map(([a, b]) => [centres[a], centres[b]]), { width: 1 + 2 * grade, color: "#c3c9d3" });
  });
  const discs = {
    x: centres.map((c) => c[0]),
    y: centres.map((c) => c[1]),
    mode: "markers+text",
    text: ids.map((id, i) => (radii[i] * scale > 3 + 4 * String(id).length ? id : "")),
    textfont: { color: ids.map((id) => inkOn(colourOf(id))) },
    customdata: ids,
    hovertext: ids.map(describe),
    hoverinfo: "text",
    marker: {
      size: radii.map((radius) => Math.max(2 * radius * scale, 6)),
      color: ids.map(colourOf),
      opacity: 1,
      line: { color: "#1c2430", width: ids.map((id) => (id === state.open ? 3 : 0)) },
    },
  };
  return draw("map", [...edges, discs], {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: { visible: false, fixedrange: true, range: range(xs, width) },
    yaxis: { visible: false, fixedrange: true, range: range(ys, height) },
  });
}

function inkOn(colour) {
  const [r, g, b] = [1, 3, 5].map((i) => parseInt(colour.slice(i, i + 2), 16));
  return 0.3 * r + 0.59 * g + 0.11 * b < 140 ? "white" : "#1c2430";
}

// One community

function visit(id, node = null) {
  openCommunity(id, node);
  byId("detail").focus({ preventScroll: true });
  byId("detail").scrollIntoView({ block: "nearest" });
}

function openCommunity(id, node = null) {
  Object.assign(state, { open: id, found: node });
  const members = [];
  for (let u = 0; u < data.names.length; u++) {
    const home = data.homes[u];
    if (home === id || ((data.parents || home.length) && homesOf(u).includes(id))) members.push(u);
  }
  const size = rowOf.get(id)?.[column.size] ?? members.length;
  const drawn = data.insides[id];
  const listed = [...new Set([...(node === null ? [] : [node]), ...members.slice(0, PAGE)])];
  const facts = [count(size, "node")];
  if (drawn && drawn[0].length < size) facts.push(`the ${drawn[0].length} best linked are drawn`);
  if (listed.length < size) facts.push(`${listed.length} are listed`);
  byId("detail-title").replaceChildren(dot(id), `Community ${id}`);
  byId("detail-facts").textContent = `${facts.join("; ")}.`;
  byId("members").replaceChildren(...listed.map((u) => make("li", { className: u === node ? "found" : "" }, data.names[u])));
  showRelatives(id);
  byId("inside").hidden = !drawn;
  if (drawn) drawInside(id, ...drawn);
  if (data.map.ids.length) drawMap();
  for (const row of byId("table").tBodies[0].rows) row.classList.toggle("open", row.community === id);
}

function showRelatives(id) {
  const { ids, links } = data.map;
  const at = ids.indexOf(id);
  const near = links.filter(([a, b]) => a === at || b === at).sort((x, y) => y[2] - x[2]);
  const groups = {
    "Part of": parentOf(id) >= 0 ? [parentOf(id)] : [],
    "Divides into": data.parents ? data.rows.map((row) => row[0]).filter((other) => parentOf(other) === id) : [],
    "Linked most to": near.map(([a, b]) => ids[a + b - at]),
  };
  const parts = Object.entries(groups).filter(([, others]) => others.length);
  byId("relatives").replaceChildren(
    ...parts.map(([title, others]) => make("span", {}, ` ${title}`, ...others.slice(0, 8).map((other) => opener(other, null, String(other))))),
  );
}

// Fruchterman and Reingold's layout, from a spiral so that it is the same every time.
function springs(n, pairs) {
  const points = Array.from({ length: n }, (_, i) => [Math.cos(2.4 * i), Math.sin(2.4 * i)].map((v) => v * Math.sqrt(i + 0.5)));
  const degrees = new Array(n).fill(0);
  for (const u of pairs.flat()) degrees[u]++;
  for (let round = 200; round > 0; round--) {
    const forces = points.map(([x, y]) => [-0.3 * x, -0.5 * y]);
    const push = (a, b, strength) => {
      const gap = [points[a][0] - points[b][0], points[a][1] - points[b][1]];
      const factor = strength(Math.hypot(...gap) + 1e-6);
      for (const axis of [0, 1]) {
        forces[a][axis] += factor * gap[axis];
        forces[b][axis] -= factor * gap[axis];
      }
    };
    for (let a = 0; a < n; a++) for (let b = 0; b < a; b++) push(a, b, (d) => 1 / d ** 2);
    for (const [a, b] of pairs) push(a, b, (d) => (-0.4 * d) / Math.sqrt(Math.min(degrees[a], degrees[b])));
    forces.forEach((force, u) => {
      const step = Math.min(0.3, (0.005 * round) / (Math.hypot(...force) + 1e-9));
      for (const axis of [0, 1]) points[u][axis] += step * force[axis];
    });
  }
  return { points, degrees };
}

function drawInside(id, nodes, ends) {
  const pairs = Array.from({ length: ends.length / 2 }, (_, i) => ends.slice(2 * i, 2 * i + 2));
  const { points, degrees } = springs(nodes.length, pairs);
  const most = Math.max(1, ...degrees);
  const shortened = (name) => plain(name.length > 20 ? `${name.slice(0, 19)}…` : name);
  const nNamed = nodes.length <= 25 ? 25 : 3;
  const dots = {
    x: points.map((p) => p[0]),
    y: points.map((p) => p[1]),
    mode: "markers+text",
    text: nodes.map((u, i) => (i < nNamed || u === state.found ? shortened(data.names[u]) : "")),
    textposition: "top center",
    textfont: { size: 11, shadow: "auto" },
    cliponaxis: false,
    hovertext: nodes.map((u) => `${plain(data.names[u])}<br>in ${homesOf(u).join(", ")}`),
    hoverinfo: "text",
    marker: {
      size: degrees.map((degree) => 7 + 11 * Math.sqrt(degree / most)),
      symbol: nodes.map((u) => (data.homes[u].length > 1 && !data.flow ? "diamond" : "circle")),
      color: colourOf(id),
      opacity: 1,
      line: { color: nodes.map((u) => (u === state.found ? "#1c2430" : "white")), width: 1.5 },
    },
  };
  const edges = lines(pairs.map(([a, b]) => [points[a], points[b]]), { width: 1, color: "rgba(88,98,115,0.25)" });
  draw("inside", [edges, dots], { margin: { l: 44, r: 44, t: 18, b: 6 } });
}

// The table

function cell(value, { key, style }) {
  if (value === null || (key === "parent" && value < 0)) return "";
  if (style === "share") return `${Math.round(100 * value)}%`;
  if (style === "f") return value.toLocaleString("en", { minimumFractionDigits: 3, maximumFractionDigits: 3 }).replace(/^-(?=[0.]+$)/, "");
  return key === "size" ? value.toLocaleString("en") : String(value);
}

function fillTable() {
  const { sortBy, descending } = state;
  const compare = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b : String(a).localeCompare(String(b), "en", { numeric: true }));
  // Gaps come last, whichever way the rest goes.
  const order = ({ [sortBy]: a }, { [sortBy]: b }) => (a === null) - (b === null) || (descending ? -1 : 1) * compare(a, b);
  const rows = [...data.rows].sort(order).slice(0, state.shown);
  byId("table").tBodies[0].replaceChildren(
    ...rows.map(([id, ...values]) =>
      make(
        "tr",
        { community: id, className: id === state.open ? "open" : "", onclick: () => visit(id) },
        make("td", {}, opener(id, null, String(id))),
        ...values.map((value, i) => make("td", { className: data.columns[i + 1].style }, cell(value, data.columns[i + 1]))),
      ),
    ),
  );
  [...byId("table").tHead.rows[0].cells].forEach((head, i) => {
    head.setAttribute("aria-sort", i !== sortBy ? "none" : descending ? "descending" : "ascending");
  });
  byId("more").hidden = rows.length === data.rows.length;
}

function setUpTable() {
  const heads = data.columns.map(({ title, style }, i) => {
    const onclick = () => {
      state.descending = i === state.sortBy ? !state.descending : i > 0 && style !== "text";
      state.sortBy = i;
      fillTable();
    };
    return make("th", { scope: "col", className: style }, make("button", { type: "button", onclick }, title));
  });
  byId("table").tHead.rows[0].append(...heads);
  byId("more").onclick = () => {
    state.shown *= 3;
    fillTable();
  };
  byId("download").onclick = () => {
    const href = URL.createObjectURL(new Blob([data.csv], { type: "text/csv" }));
    make("a", { href, download: "communities.csv" }).click();
  };
  fillTable();
}

// The search

function setUpSearch() {
  let lowered;
  byId("search").oninput = ({ target }) => {
    const wanted = target.value.trim().toLowerCase();
    lowered ??= data.names.map((name) => name.toLowerCase());
    const exact = [];
    const partial = [];
    if (wanted) lowered.forEach((name, u) => name.includes(wanted) && (name === wanted ? exact : partial).push(u));
    const matches = exact.concat(partial);
    const items = matches.slice(0, 8).map((u) => make("li", {}, data.names[u], ...homesOf(u).map((id) => opener(id, u))));
    const rest = matches.length ? `and ${count(matches.length - 8, "other")}` : "No node has that name.";
    if (wanted && (matches.length > 8 || !matches.length)) items.push(make("li", { className: "quiet" }, rest));
    byId("results").replaceChildren(...items);
  };
  byId("search").onkeydown = ({ key }) => key === "Enter" && byId("results").querySelector("button:last-child")?.click();
}

// The figures that only some results have

function drawTree({ label, size, parent, depth, opens }) {
  const ids = label.map((id, i) => `${depth[i]}/${id}`);
  const parents = parent.map((id, i) => (depth[i] ? `${depth[i] - 1}/${id}` : ""));
  const colours = new Map();
  ids.forEach((id, i) => colours.set(id, opens[i] ? colourOf(label[i]) : (colours.get(parents[i]) ?? "#dde2ea")));
  const boxes = {
    type: "icicle",
    ids,
    parents,
    values: size,
    branchvalues: "total",
    labels: label.map((id, i) => (opens[i] ? String(id) : count(size[i], "node"))),
    hovertext: label.map((id, i) => (opens[i] && rowOf.has(id) ? describe(id) : count(size[i], "node"))),
    hoverinfo: "text",
    customdata: label.map((id, i) => (opens[i] ? id : -1)),
    marker: { colors: [...colours.values()], line: { color: "white", width: 1 } },
    textposition: "middle center",
    tiling: { orientation: "v" },
    pathbar: { visible: false },
    root: { color: "#f4f6f9" },
  };
  draw("tree", [boxes], { uniformtext: { minsize: 10, mode: "hide" } }).then((figure) =>
    figure.on("plotly_icicleclick", ({ points }) => void (points[0].customdata >= 0 && openCommunity(points[0].customdata))),
  );
}

function drawFlow({ times, bars, ribbons, events }) {
  const along = Array.from({ length: 9 }, (_, i) => i / 8);
  const bands = new Map();
  for (const [t, from, to, size, start, end] of ribbons) {
    const key = colourOf(from) + (from === to ? "50" : "b0");
    if (!bands.has(key)) bands.set(key, { x: [], y: [] });
    const xs = along.map((s) => t + 0.08 + 0.84 * s);
    const ys = along.map((s) => start + (end - start) * s * s * (3 - 2 * s));
    bands.get(key).x.push(...xs, ...xs.reverse(), null);
    bands.get(key).y.push(...ys, ...ys.reverse().map((y) => y + size), null);
  }
  const fills = [...bands].map(([fillcolor, band]) => ({ ...band, fill: "toself", fillcolor, mode: "none", hoverinfo: "skip" }));
  const pillars = {
    type: "bar",
    x: bars.map((bar) => bar[0]),
    y: bars.map((bar) => bar[2]),
    base: bars.map((bar) => bar[3]),
    width: 0.16,
    customdata: bars.map((bar) => bar[1]),
    marker: { color: bars.map((bar) => colourOf(bar[1])) },
    hovertext: bars.map(([t, id, size]) => `${id < 0 ? "Smaller ones" : `Community ${id}`}<br>${count(size, "node")}<br>${plain(times[t])}`),
    hoverinfo: "text",
  };
  const tickvals = times.map((_, t) => t).filter((t) => t % Math.ceil(times.length / 12) === 0);
  byId("flow").style.minWidth = `${Math.min(40 * times.length, 1000)}px`;
  draw("flow", [...fills, pillars], {
    barmode: "overlay",
    xaxis: { tickvals, ticktext: tickvals.map((t) => plain(times[t])), automargin: true, fixedrange: true, showgrid: false, zeroline: false },
    yaxis: { visible: false, fixedrange: true, autorange: "reversed" },
  }).then((figure) => figure.on("plotly_click", ({ points }) => points[0].customdata >= 0 && visit(points[0].customdata)));
  const verbs = { birth: " begins", death: " ends", merge: " takes in", split: " gives off", return: " returns" };
  byId("events").append(
    ...events.map(([time, event, id, others]) => make("li", {}, `${time}:`, opener(id), verbs[event], ...others.map((other) => opener(other)))),
  );
}

function drawOverlaps(pairs) {
  const bars = {
    type: "bar",
    orientation: "h",
    y: pairs.map(([a, b]) => `${a} and ${b} `),
    x: pairs.map((pair) => pair[2]),
    text: pairs.map((pair) => pair[2]),
    customdata: pairs.map((pair) => pair[0]),
    marker: { color: "#0072b2" },
    hoverinfo: "none",
  };
  byId("overlaps").style.height = `${20 + 26 * pairs.length}px`;
  draw("overlaps", [bars], { yaxis: { autorange: "reversed", automargin: true, fixedrange: true } }).then((figure) =>
    figure.on("plotly_click", ({ points }) => visit(points[0].customdata)),
  );
}

setUpTable();
setUpSearch();
if (data.map.ids.length) {
  openCommunity(data.map.ids[0]);
  loaded.then(() => byId("map").on("plotly_click", ({ points }) => visit(points[0].customdata)));
  addEventListener("resize", drawMap);
}
// A large tree is slow to draw and lies below the fold, so it waits its turn.
if (data.tree) loaded.then(() => setTimeout(drawTree, 2 * data.tree.label.length, data.tree));
if (data.flow) drawFlow(data.flow);
if (data.overlaps) drawOverlaps(data.overlaps);
