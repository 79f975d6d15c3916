// Where cells go. A layout has x and y for each cell, NaN for one that has no place,
// in units that the stage scales; and fanX and fanY, in marks, for cells of one site.
// A label is centred `below` marks under its point, or else starts above it.

const metresPerDegree = 111195;

function blank(size) {
  const zeros = () => new Float64Array(size);
  return { x: zeros().fill(NaN), y: zeros().fill(NaN), fanX: zeros(), fanY: zeros(), labels: [], outlines: [] };
}

// grid runs the nodes' cells on like words, in about the shape of the stage.
export function grid(nodes, size, aspect) {
  const layout = { ...blank(size), pitch: 1 };
  const named = nodes.length <= 60 && size <= 300;
  const [gap, lineHeight, least] = named ? [0.7, 2.2, 2] : [size <= 3000 ? 0.5 : 0, 1, 0];
  const width = (node) => Math.max(least, node.cells.length) + gap;
  const columns = Math.max(8, Math.ceil(Math.sqrt(nodes.reduce((sum, node) => sum + width(node), 0) * lineHeight * aspect)));
  let x = 0, y = 0, i = 0;
  for (const node of nodes) {
    if (x > 0 && x + width(node) - gap > columns) [x, y] = [0, y + lineHeight];
    if (named) layout.labels.push({ text: node.name, x: x - 0.4, y: y - 0.55, room: Math.min(columns, width(node)) - 0.2 });
    const end = x + width(node);
    for (const id of node.cells) {
      if (x + 1 > columns) [x, y] = [0, y + (named ? 1.5 : 1)];
      if (named) layout.labels.push({ text: id, x, y, below: 1.1 });
      layout.x[i] = x++;
      layout.y[i++] = y;
    }
    x = Math.min(columns, end);
  }
  return layout;
}

// map places cells in metres around the first of them. That is true to scale near
// that cell's latitude, and holds across the antimeridian.
export function map(nodes, size) {
  const layout = blank(size), sites = new Map();
  const [lat0, lon0] = nodes.find((node) => node.positions).positions.find(Boolean);
  const east = metresPerDegree * Math.max(0.01, Math.cos((lat0 * Math.PI) / 180));
  layout.project = ([lat, lon]) => [(((lon - lon0 + 540) % 360) - 180) * east, (lat0 - lat) * metresPerDegree];
  let i = 0;
  for (const node of nodes) {
    node.cells.forEach((id, j) => {
      const position = node.positions?.[j];
      if (position) {
        [layout.x[i], layout.y[i]] = layout.project(position);
        const key = String(position);
        if (!sites.has(key)) sites.set(key, { name: node.name, id, members: [] });
        sites.get(key).members.push(i);
      }
      i++;
    });
  }
  layout.reach = 1;
  for (const { name, id, members } of sites.values()) {
    const ring = members.length > 1 ? Math.min(6, 1.1 / Math.sin(Math.PI / members.length)) : 0;
    members.forEach((cell, j) => {
      const angle = (2 * Math.PI * j) / members.length;
      [layout.fanX[cell], layout.fanY[cell]] = [ring * Math.sin(angle), -ring * Math.cos(angle)];
    });
    layout.reach = Math.max(layout.reach, ring + 1);
    const below = Math.max(...members.slice(0, 64).map((cell) => layout.fanY[cell])) + 1;
    layout.labels.push({ text: members.length > 1 ? name : `${name}/${id}`, x: layout.x[members[0]], y: layout.y[members[0]], below });
  }
  const [left, top, right, bottom] = bounds(layout);
  // The distance between sites, if they were spread evenly over their area or along their line.
  layout.pitch = Math.max(Math.sqrt(((right - left) * (bottom - top)) / sites.size), Math.hypot(right - left, bottom - top) / sites.size) || Infinity;
  return layout;
}

// outlines turns a warning's circles and polygons into rings of points on a map.
export function outlines(layout, { circles = [], polygons = [] } = {}) {
  if (!layout.project) return [];
  const rings = circles.map(({ lat, lon, radius_metres }) => Array.from({ length: 96 }, (_, i) => {
    const angle = (2 * Math.PI * i) / 96, degrees = radius_metres / metresPerDegree;
    return [lat + degrees * Math.cos(angle), lon + (degrees * Math.sin(angle)) / Math.max(0.01, Math.cos((lat * Math.PI) / 180))];
  }));
  return [...rings, ...polygons].map((ring) => ring.map(layout.project));
}

// bounds is left, top, right and bottom of the cells and outlines.
export function bounds(layout) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  const add = (x, y) => {
    if (Number.isNaN(x)) return;
    left = Math.min(left, x);
    top = Math.min(top, y);
    right = Math.max(right, x);
    bottom = Math.max(bottom, y);
  };
  layout.x.forEach((x, i) => add(x, layout.y[i]));
  for (const [x, y] of layout.outlines.flat()) add(x, y);
  return [left, top, right, bottom];
}
