// Overlays the variants of a study.
"use strict";

loadData().then(async ({ variants, bins, colours }) => {
  const [unit, unit_s] = timeUnit(Math.max(0, ...variants.map((variant) => variant.edges_s.at(-1))));
  const colour = (index) => colours.series[index % colours.series.length];
  const steps = (index, times_s, y, more) => ({
    x: times_s.map((time_s) => time_s / unit_s), y, mode: "lines", legendgroup: `variant ${index}`,
    name: asPlainText(variants[index].label),
    line: { shape: "hv", width: 2, color: colour(index), dash: index < colours.series.length ? "solid" : "dash" },
    ...more,
  });
  const banded = (series) => variants.flatMap((variant, index) => {
    const [mean, low, high] = variant[series].map((values) => [...values, values.at(-1)]);
    const edge = { line: { shape: "hv", width: 0 }, showlegend: false, hoverinfo: "skip" };
    const band = low[0] === null ? [] : [
      steps(index, variant.edges_s, low, edge),
      steps(index, variant.edges_s, high, { ...edge, fill: "tonexty", fillcolor: `${colour(index)}26` }),
    ];
    return [...band, steps(index, variant.edges_s, mean)];
  });
  const draw = (id, traces, title, more) => byId(id) && chart(id, traces, {
    height: 340 + 10 * variants.length, hovermode: "x unified", showlegend: true,
    xaxis: axis(`Time (${unit})`), yaxis: axis(title, { hoverformat: ".4~r", ...more }),
  });
  const survival = variants.map(({ survival: curve }, index) => (
    steps(index, curve.map(([time_s]) => time_s), curve.map(([, share]) => share))
  ));
  await Promise.all([
    draw("power", banded("power_w"), `Power (W), ${bins}`, { rangemode: "tozero" }),
    draw("coverage", banded("di"), `Distance index, ${bins}`, { range: [0, 1.03] }),
    draw("survival", survival, "Share of runs still in service", { range: [-0.02, 1.03] }),
  ]);
  document.body.dataset.ready = "true";
});
