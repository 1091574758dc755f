// Where the energy went.
"use strict";

function drawEnergy({ energy, power_parts, colours }) {
  const states = Object.keys(energy.total_wh);
  const names = states.map((state) => power_parts[state]);
  const totals = Object.values(energy.total_wh);
  const sum = totals.reduce((a, b) => a + b, 0) || 1;
  const fixed = { fixedrange: true };
  return Promise.all([
    chart("energy-state", [{
      type: "bar", x: names, y: totals, marker: { color: states.map((state) => colours[state]) },
      text: totals.map((wh) => `${((100 * wh) / sum).toFixed(1)}%`), textposition: "auto",
      hovertemplate: "%{x}: %{y:,.4~r} Wh<extra></extra>",
    }], { dragmode: false, xaxis: axis("State", fixed), yaxis: axis("Energy (Wh)", fixed) }),
    chart("energy-distance", states.map((state, i) => ({
      type: "bar", name: names[i], x: energy.rings, y: energy.per_camera_wh[state], marker: { color: colours[state] },
      hovertemplate: `%{x} m, ${names[i]}: %{y:,.4~r} Wh<extra></extra>`,
    })), {
      barmode: "stack", dragmode: false,
      xaxis: axis("Distance from the sink (m)", { ...fixed, type: "category" }), yaxis: axis("Energy per camera (Wh)", fixed),
    }),
  ]);
}
