// The canvas: scaling a layout, drawing it, and finding cells on it.
import { colour, number } from "./dom.js";
import { bounds } from "./layout.js";
import { marks, paint } from "./marks.js";

const maxZoom = 4096, maxLabels = 400, maxMapLabels = 60;

export class Stage {
  zoom = 1;
  centre = [0, 0];

  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
  }

  // place works out where each cell is, in CSS pixels. Call it when the layout, size or zoom changes.
  place(layout = this.layout) {
    this.layout = layout;
    const width = (this.width = this.canvas.clientWidth), height = (this.height = this.canvas.clientHeight);
    const crowded = (this.crowded = Boolean(layout.project) && layout.labels.length > maxMapLabels);
    const margin = Math.min(45, Math.min(width, height) / (crowded ? 20 : 7));
    const [left, top, right, bottom] = bounds(layout), onMap = Boolean(layout.project);
    let fit = onMap
      ? Math.min((width - 2 * margin) / Math.max(right - left, 500), (height - 2 * margin) / Math.max(bottom - top, 500))
      : Math.min(60, (width - 16) / (right - left + 2), (height - 16) / (bottom - top + 2));
    if (!onMap && fit > 2) fit = Math.floor(fit * devicePixelRatio) / devicePixelRatio; // whole pixels, or a dense grid shimmers
    this.scale = fit * this.zoom;
    // The view stays over the layout.
    this.centre = [[left, right, width], [top, bottom, height]].map(([low, high, pixels], axis) => {
      const half = (pixels / 2 - margin) / this.scale;
      return this.zoom === 1 || high - low <= 2 * half ? (low + high) / 2 : Math.max(low + half, Math.min(high - half, this.centre[axis]));
    });
    const pitch = layout.pitch * this.scale;
    this.radius = onMap ? Math.max(0.75, Math.min(12, ((crowded ? 0.35 : 0.42) * pitch) / layout.reach)) : Math.min(24, pitch < 8 ? (pitch - 1) / 2 : 0.4 * pitch);
    this.radius = Math.max(0.5, this.radius);
    this.origin = [Math.round(width / 2 - this.centre[0] * this.scale) + 0.5, Math.round(height / 2 - this.centre[1] * this.scale) + 0.5];
    this.x = layout.x.map((x, i) => this.origin[0] + x * this.scale + layout.fanX[i] * this.radius);
    this.y = layout.y.map((y, i) => this.origin[1] + y * this.scale + layout.fanY[i] * this.radius);
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
  }

  point = (x, y) => [this.origin[0] + x * this.scale, this.origin[1] + y * this.scale];
  sees = (x, y, slack = this.radius) => x > -slack && y > -slack && x < this.width + slack && y < this.height + slack;

  // zoomBy keeps the cell in view; a factor of 0 shows everything.
  zoomBy(factor, cell) {
    this.zoom = Math.max(1, Math.min(maxZoom, this.zoom * factor));
    this.centreOn(cell);
  }

  centreOn(cell) {
    if (!Number.isNaN(this.layout.x[cell])) this.centre = [this.layout.x[cell], this.layout.y[cell]];
    this.place();
  }

  reveal(cell) {
    if (!this.sees(this.x[cell], this.y[cell], -this.radius)) this.centreOn(cell);
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale];
    this.place();
  }

  // nearest finds the cell with the least cost(dx, dy) from a point, or -1.
  nearest(x, y, cost) {
    let best = -1, least = Infinity;
    for (let i = 0; i < this.x.length; i++) {
      const c = cost(this.x[i] - x, this.y[i] - y);
      if (c < least) [best, least] = [i, c];
    }
    return best;
  }

  // towards finds a cell's neighbour in a direction, preferring one in line with it.
  towards(cell, right, down) {
    return this.nearest(this.x[cell], this.y[cell], (dx, dy) => {
      const along = dx * right + dy * down;
      return along > 0.01 ? along + 2 * Math.abs(dx * down + dy * right) : Infinity;
    });
  }

  // draw takes runs of like cells: { from, to, mark, count }.
  draw(runs, cursor) {
    const { canvas, context, radius } = this;
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    const points = new Map(Object.values(marks).map((mark) => [mark, []])), counts = [];
    for (const { from, to, mark, count } of runs) {
      const list = points.get(mark);
      for (let i = from; i < to; i++) {
        if (!this.sees(this.x[i], this.y[i])) continue;
        list.push(this.x[i], this.y[i]);
        if (radius >= 8 && mark.ink) counts.push([count, this.x[i], this.y[i], mark.ink]);
      }
    }
    const dense = radius < 5 || this.crowded; // then the marks would hide the outlines
    if (!dense) this.drawOutlines();
    for (const [mark, list] of points) paint(context, mark, list, radius);
    if (dense) this.drawOutlines();
    const inks = { text: colour("text"), panel: colour("panel") };
    context.font = `600 ${Math.max(10, Math.round(0.8 * radius))}px system-ui, sans-serif`;
    [context.textAlign, context.textBaseline] = ["center", "middle"];
    for (const [count, x, y, ink] of counts) {
      context.fillStyle = inks[ink];
      context.fillText(count < 1000 ? count : `${Math.floor(count / 1000)}k`, x, y + 0.5, 1.7 * radius);
    }
    this.drawLabels();
    const reach = Math.max(6, radius + 2);
    [context.strokeStyle, context.lineWidth] = [inks.text, 2];
    context.beginPath();
    context.roundRect(this.x[cursor] - reach, this.y[cursor] - reach, 2 * reach, 2 * reach, reach / 3);
    context.stroke();
  }

  drawOutlines() {
    const { context } = this;
    context.save();
    context.fillStyle = context.strokeStyle = colour("series-2");
    context.lineWidth = 2;
    context.setLineDash([6, 4]);
    for (const ring of this.layout.outlines) {
      context.beginPath();
      for (const [x, y] of ring) context.lineTo(...this.point(x, y));
      context.closePath();
      context.globalAlpha = 0.09;
      context.fill();
      context.globalAlpha = 1;
      context.stroke();
    }
    context.restore();
  }

  drawLabels() {
    const { context, layout } = this;
    context.font = "12px system-ui, sans-serif";
    context.fillStyle = colour("muted");
    [context.textAlign, context.textBaseline] = ["left", "top"];
    const seen = this.radius < 9.5 ? [] : layout.labels.filter(({ x, y }) => this.sees(...this.point(x, y), 100));
    const written = [];
    for (const { text, x, y, below = 0, room = Infinity } of seen.length <= (layout.project ? maxMapLabels : maxLabels) ? seen : []) {
      const [px, py] = this.point(x, y), width = Math.min(160, room * this.scale, context.measureText(text).width);
      const [left, top] = below ? [px - width / 2, py + below * this.radius + 3] : [px, py - 13];
      if (written.some(([l, t, w]) => left < l + w && l < left + width && Math.abs(top - t) < 12)) continue;
      written.push([left, top, width]);
      context.fillText(text, left, top, width);
    }
    if (!layout.project) return;
    const power = 10 ** Math.floor(Math.log10(100 / this.scale));
    const metres = power * [5, 2, 1].find((n) => n === 1 || n * power * this.scale <= 100);
    context.fillRect(12, this.height - 12, metres * this.scale, 2);
    context.fillText(metres < 1000 ? `${number(metres)} m` : `${number(metres / 1000)} km`, 12, this.height - 27);
  }
}
