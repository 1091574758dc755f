// Cuts a series down to what a chart can show. `values[i]` holds from `times[i]` to the next.
"use strict";

const MOST_STEPS = 4000;
const MOST_BINS = 600;

function rowsWithin(times, [from_s, to_s]) {
  return [Math.max(0, lastAtOrBefore(times, from_s)), Math.min(times.length - 1, lastAtOrBefore(times, to_s) + 1)];
}

/** The points in view. Of very many, each bin keeps its lowest, highest and last, so no dip is lost. */
function extremes({ times, values, sloped }, span) {
  const [first, last] = rowsWithin(times, span);
  let rows = [];
  for (let row = first; row <= last; row++) {
    if (sloped || row === first || row === last || values[row] !== values[row - 1]) rows.push(row);
  }
  if (rows.length > MOST_STEPS) {
    const bins = new Map();
    for (const row of rows) {
      const bin = Math.floor((MOST_BINS * times[row]) / (span[1] - span[0]));
      const [low, high] = bins.get(bin) ?? [row, row];
      bins.set(bin, [values[row] < values[low] ? row : low, values[row] > values[high] ? row : high, row]);
    }
    rows = [...new Set([first, ...[...bins.values()].flat()])].sort((a, b) => a - b);
  }
  return { times: rows.map((row) => times[row]), values: rows.map((row) => values[row]) };
}

/** Many roll calls would be drawn as a wall, so then power is averaged over whole wake periods. */
function powerEdges(times, span, { trace, wake_period_s, duration_s }) {
  const [[from_s, to_s], [first, last]] = [span, rowsWithin(times, span)];
  const manyCalls = to_s - from_s >= 30 * wake_period_s;
  // A frame's cost, spread over the microseconds that it takes, would dwarf all else.
  if (!manyCalls && last - first <= MOST_STEPS && !trace.extras_w) return { edges: times.slice(first, last + 1) };
  let width_s = (to_s - from_s) / MOST_BINS;
  if (manyCalls) width_s = Math.ceil(width_s / wake_period_s) * wake_period_s;
  const edges = [];
  for (let bin = Math.floor(from_s / width_s); (bin + 1e-6) * width_s < to_s; bin++) edges.push(bin * width_s);
  return { edges: [...edges, Math.min(duration_s, edges.at(-1) + width_s)], width_s };
}

function means({ times, values }, edges) {
  const found = edges.slice(1).map((end_s, bin) => {
    let area = 0;
    for (let row = Math.max(0, lastAtOrBefore(times, edges[bin])); times[row] < end_s; row++) {
      area += values[row] * (Math.min(times[row + 1] ?? end_s, end_s) - Math.max(times[row], edges[bin]));
    }
    return area / (end_s - edges[bin]);
  });
  return { times: edges, values: [...found, found.at(-1)] };
}

function valueAt({ times, values, sloped }, time_s) {
  const row = lastAtOrBefore(times, time_s);
  if (!sloped || row < 0 || row === times.length - 1) return values[row] ?? null;
  return values[row] + ((values[row + 1] - values[row]) * (time_s - times[row])) / (times[row + 1] - times[row]);
}
