// Where the energy went.
"use strict";

function drawEnergy({ energy, power_parts, colours }) {
  const states = Object.keys(energy.total_wh);
  const names = states.map((state) => power_parts[state]);
  const totals = Object.values(energy.total_wh);
  const sum = totals.reduce((a, b) => a + b, 0) || 1;
  const { rings, ring_m } = energy;
  const spans = rings.map((ring) => `${amountText(ring * ring_m)}–${amountText((ring + 1) * ring_m)} m`);
  const scale = { range: [0, (rings.at(-1) + 1.4) * ring_m], tick0: 0, dtick: 2 * ring_m, ticks: "outside", tickangle: 0 };
  const fixed = { fixedrange: true };
  return Promise.all([
    chart("energy-state", [{
      type: "bar", x: names, y: totals, marker: { color: states.map((state) => colours[state]) },
      text: totals.map((wh) => `${((100 * wh) / sum).toFixed(1)}%`), textposition: "auto",
      hovertemplate: "%{x}: %{y:,.4~r} Wh<extra></extra>",
    }], { dragmode: false, xaxis: axis("State", fixed), yaxis: axis("Energy (Wh)", fixed) }),
    chart("energy-distance", states.map((state, i) => ({
      type: "bar", name: names[i], marker: { color: colours[state] },
      x: rings.map((ring) => (ring + 0.5) * ring_m), width: 0.9 * ring_m, y: energy.per_camera_wh[state], customdata: spans,
      hovertemplate: `%{customdata}, ${names[i]}: %{y:,.4~r} Wh<extra></extra>`,
    })), {
      barmode: "stack", dragmode: false,
      xaxis: axis("Distance from the sink (m)", { ...fixed, ...scale }), yaxis: axis("Energy per camera (Wh)", fixed),
    }),
  ]);
}
