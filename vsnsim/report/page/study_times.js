// The views of a study's traces and survival curves. They draw the rows of its saved tables.
"use strict";

/** Each of `curves` has a variant's `index`, `edges_s`, the `steps` between them, and a `text` for each. */
function timeView(study, table, curves, { title, label, yaxis }) {
  const stops_s = [...new Set(curves.flatMap((curve) => curve.edges_s))].sort((a, b) => a - b);
  if (stops_s.length < 2) stops_s.push(stops_s[0] + 1);
  const [unit, unit_s] = timeUnit(stops_s.at(-1));
  const bands = Math.round(255 * Math.min(0.15, 0.35 / curves.length)).toString(16).padStart(2, "0");
  const series = curves.map(({ index, edges_s, steps, low, high }) => {
    const { colour, dash } = study.drawnLooks[study.drawn.indexOf(index)];
    const trace = (y, line, more) => ({
      x: edges_s.map((time_s) => time_s / unit_s), y: [...y, y.at(-1)], mode: "lines", line: { shape: "hv", ...line }, ...more,
    });
    const band = (low?.[0] ?? null) === null ? [] : [
      trace(low, { width: 0 }, { showlegend: false }),
      trace(high, { width: 0 }, { showlegend: false, fill: "tonexty", fillcolor: colour + bands }),
    ];
    return { label: study.labels[index], look: { colour, dash }, traces: [...band, trace(steps, { width: 2, color: colour, dash })] };
  });
  return {
    title, table, series, zooms: true, size: [stops_s.length - 1, 1],
    layout: () => ({
      dragmode: "zoom", uirevision: "kept",
      xaxis: axis(`Time (${unit})`, { range: [0, stops_s.at(-1) / unit_s], ticks: "outside", ticklen: 7 }),
      yaxis: { ...yaxis(), fixedrange: true },
    }),
    locate: (x) => [clamp(lastAtOrBefore(stops_s, x * unit_s), 0, stops_s.length - 2), 0],
    read: ([stop]) => {
      const [from_s, to_s] = stops_s.slice(stop, stop + 2);
      return {
        heading: `${label} from ${clockText(from_s)} to ${clockText(to_s)}`,
        texts: curves.map(({ edges_s, texts }) => texts[lastAtOrBefore(edges_s, from_s)] ?? "–"),
        x: [from_s / unit_s, to_s / unit_s],
      };
    },
  };
}

function bandView(study, name, title, label, most) {
  const table = study.tables[name];
  const rowsWithTexts = table.rows.map((row, place) => [...row, study.bandTexts[name][place]]);
  const curves = study.byVariant({ rows: rowsWithTexts }).map(([index, rows]) => {
    const [starts_s, ends_s, steps, low, high, texts] = [0, 1, 2, 3, 4, 5].map((column) => rows.map((row) => row[column]));
    return { index, edges_s: [...starts_s, ends_s.at(-1)], steps, low, high, texts };
  });
  const top = 1.03 * (most ?? (Math.max(...curves.flatMap(({ steps, high }) => [...steps, ...high])) || 1));
  const yaxis = () => titledAxis(`${label}, ${study.bins}`, 300, { range: [0, top] });
  const caption = study.captions.times[curves.some(({ low }) => low[0] !== null) ? "intervals" : "plain"];
  return timeView(study, table, curves, { title: `${title}: ${caption}`, label, yaxis });
}

function survivalView(study) {
  const table = study.tables.survival;
  const curves = study.byVariant(table).filter(([index]) => study.drawn.includes(index)).map(([index, rows]) => {
    const steps = rows.map(([, share]) => share);
    const texts = steps.slice(0, -1).map((share) => `${Number((100 * share).toFixed(1))}%`);
    return { index, edges_s: rows.map(([time_s]) => time_s), steps, texts };
  });
  const yaxis = () => axis("Share of runs still in service", { range: [-0.02, 1.03] });
  return timeView(study, table, curves, { title: `Lifetime (Kaplan–Meier): ${study.captions.times.plain}`, label: "Runs in service", yaxis });
}
