// Coverage, power and charge over the span of time in view, with a cursor at the slider's time.
"use strict";

const MOST_STEPS = 4000;
const MOST_BINS = 600;

class Timeline {
  constructor(data, onSpan, onSeek) {
    Object.assign(this, { data, onSpan, onSeek, box: byId("timeline"), cursor: element("div") });
    this.cursor.id = "cursor";
  }

  async show([from_s, to_s], incident) {
    const { colours, trace, power_parts, charge, min_di } = this.data;
    const [unit, unit_s] = timeUnit(to_s - from_s);
    const origin_s = incident ? incident.time_s : 0;
    const x = (times) => times.map((time_s) => (time_s - origin_s) / unit_s);
    Object.assign(this, { span: [from_s, to_s], toSeconds: (value) => value * unit_s + origin_s });

    const points = (...series) => {
      const [times, y] = this.filledIn(...series);
      return { x: x(times), y, mode: "lines" };
    };
    const lines = { seen: { width: 4 }, delivered: { width: 2 }, believed: { width: 1.5, dash: "dot" } };
    const recorded = Object.entries(lines).filter(([name]) => trace[`di_${name}`].some((di) => di !== null));
    const traces = recorded.map(([name, look]) => (
      { name, ...points(...this.extremes(trace[`di_${name}`])), line: { shape: "hv", color: colours[name], ...look } }
    ));
    const { edges, width_s } = this.powerEdges();
    for (const [part, name] of Object.entries(power_parts)) {
      traces.push({
        name, yaxis: "y2", stackgroup: "power",
        ...points(edges, this.means(trace[`${part}_w`], edges)),
        line: { shape: "hv", width: 0, color: colours[part] }, fillcolor: colours[part],
      });
    }
    for (const [name, key, dash] of charge ? [["charge, live", "live_wh", "solid"], ["charge, all", "all_wh", "dot"]] : []) {
      traces.push({ name, ...points(charge.time_s, charge[key], true), yaxis: "y3", line: { color: "#444", width: 1.5, dash } });
    }
    const fixed = { fixedrange: true, rangemode: "tozero", automargin: false };
    const averaged = width_s ? `,<br>${width_s < 60 ? `${+width_s.toPrecision(3)} s` : `${+(width_s / 60).toPrecision(3)} min`} means` : "";
    await chart(this.box, traces, {
      height: charge ? 540 : 420, hovermode: "x unified", margin: { l: 66, r: 10, t: 10, b: 44 },
      legend: { ...LEGEND, y: 1.04, font: { size: this.box.clientWidth < 500 ? 10 : 12 } },
      xaxis: axis(incident ? `Time since the fault (${unit})` : `Time (${unit})`, { range: x(this.span), anchor: charge ? "y3" : "y2" }),
      yaxis: axis("Distance index", { ...fixed, range: [-0.02, 1.05], domain: [charge ? 0.62 : 0.52, 1], hoverformat: ".3f" }),
      yaxis2: axis(`Power (W)${averaged}`, { ...fixed, domain: charge ? [0.28, 0.57] : [0, 0.46], hoverformat: ".1f" }),
      ...(charge && { yaxis3: axis("Charge (Wh)", { ...fixed, domain: [0, 0.23] }) }),
      ...this.marks(incident, x, min_di),
    });
    if (!this.cursor.isConnected) this.listen();
    this.placeCursor();
  }

  marks(incident, x, level) {
    const line = { color: "#777", width: 1, dash: "dot" };
    const shapes = [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: level, y1: level, line }];
    const annotations = [];
    const delays = incident ? [0, incident.detect_delay_s, incident.replan_delay_s, incident.settle_delay_s] : [];
    delays.forEach((delay_s, i) => {
      if (delay_s === null) return;
      const [at] = x([incident.time_s + delay_s]);
      shapes.push({ type: "line", yref: "paper", x0: at, x1: at, y0: 0, y1: 1, line: { ...line, color: this.data.colours.fault } });
      annotations.push({
        text: ["fault", "detected", "re-planned", "settled"][i], x: at, y: 0.08 + 0.13 * i,
        xanchor: i === 3 ? "right" : "left", showarrow: false, bgcolor: "#fffc",
      });
    });
    return { shapes, annotations };
  }

  listen() {
    this.box.append(this.cursor);
    this.box.on("plotly_afterplot", () => this.placeCursor());
    this.box.on("plotly_click", ({ points }) => this.onSeek(this.toSeconds(points[0].x)));
    this.box.on("plotly_relayout", (change) => {
      if (change["xaxis.autorange"]) this.onSpan([0, this.data.duration_s]);
      else if ("xaxis.range[0]" in change) this.onSpan(this.box.layout.xaxis.range.map(this.toSeconds));
    });
  }

  placeCursor(time_s = this.time_s) {
    this.time_s = time_s;
    const areas = [...this.box.querySelectorAll(".nsewdrag")].map((area) => area.getBoundingClientRect());
    if (!areas.length) return;
    const [box, [from_s, to_s]] = [this.box.getBoundingClientRect(), this.span];
    const top = Math.min(...areas.map((area) => area.top));
    Object.assign(this.cursor.style, {
      left: `${areas[0].left - box.left + (areas[0].width * (time_s - from_s)) / (to_s - from_s)}px`,
      top: `${top - box.top}px`,
      height: `${Math.max(...areas.map((area) => area.bottom)) - top}px`,
    });
  }

  /** Adds points along a line, because the chart answers the pointer only near one. */
  filledIn(times, values, sloped = false) {
    const [from_s, to_s] = this.span;
    const points = times.map((time_s, row) => [time_s, values[row]]);
    for (let bin = 0.5; bin < MOST_BINS; bin++) {
      const time_s = from_s + (bin * (to_s - from_s)) / MOST_BINS;
      if (time_s <= times[0] || time_s >= times.at(-1)) continue;
      const row = lastAtOrBefore(times, time_s);
      const share = sloped ? (time_s - times[row]) / (times[row + 1] - times[row]) : 0;
      if (times[row] < time_s && values[row] !== null) points.push([time_s, values[row] + share * (values[row + 1] - values[row])]);
    }
    points.sort(([a], [b]) => a - b);
    return [points.map(([time_s]) => time_s), points.map(([, value]) => value)];
  }

  rowsInView() {
    const times = this.data.trace.time_s;
    return [lastAtOrBefore(times, this.span[0]), Math.min(times.length - 1, lastAtOrBefore(times, this.span[1]) + 1)];
  }

  /** The steps in view. Of very many, each bin keeps its lowest, highest and last, so no dip is lost. */
  extremes(values) {
    const times = this.data.trace.time_s;
    const [first, last] = this.rowsInView();
    let rows = [];
    for (let row = first; row <= last; row++) {
      if (row === first || row === last || values[row] !== values[row - 1]) rows.push(row);
    }
    if (rows.length > MOST_STEPS) {
      const bins = new Map();
      for (const row of rows) {
        const bin = Math.floor((MOST_BINS * times[row]) / (this.span[1] - this.span[0]));
        const [low, high] = bins.get(bin) ?? [row, row];
        bins.set(bin, [values[row] < values[low] ? row : low, values[row] > values[high] ? row : high, row]);
      }
      rows = [...new Set([first, ...[...bins.values()].flat()])].sort((a, b) => a - b);
    }
    return [rows.map((row) => times[row]), rows.map((row) => values[row])];
  }

  /** Many roll calls would be drawn as a wall, so then power is averaged over whole wake periods. */
  powerEdges() {
    const { trace, wake_period_s, duration_s } = this.data;
    const [[from_s, to_s], [first, last]] = [this.span, this.rowsInView()];
    const manyCalls = to_s - from_s >= 30 * wake_period_s;
    // A frame's cost, spread over the microseconds that it takes, would dwarf all else.
    if (!manyCalls && last - first <= MOST_STEPS && !trace.extras_w) return { edges: trace.time_s.slice(first, last + 1) };
    let width_s = (to_s - from_s) / MOST_BINS;
    if (manyCalls) width_s = Math.ceil(width_s / wake_period_s) * wake_period_s;
    const edges = [];
    for (let bin = Math.floor(from_s / width_s); (bin + 1e-6) * width_s < to_s; bin++) edges.push(bin * width_s);
    return { edges: [...edges, Math.min(duration_s, edges.at(-1) + width_s)], width_s };
  }

  means(values, edges) {
    const times = this.data.trace.time_s;
    const means = edges.slice(1).map((end_s, bin) => {
      let area = 0;
      for (let row = lastAtOrBefore(times, edges[bin]); times[row] < end_s; row++) {
        area += values[row] * (Math.min(times[row + 1], end_s) - Math.max(times[row], edges[bin]));
      }
      return area / (end_s - edges[bin]);
    });
    return [...means, means.at(-1)];
  }
}
