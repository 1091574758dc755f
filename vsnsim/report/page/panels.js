// The table of incidents, the history of one camera or target, and where the energy went.
"use strict";

const MOST_HISTORY_ROWS = 500;
const EVENT_WORDS = {
  fail: "fails", depleted: "battery empty", repair: "repaired", suspect: "suspected by the sink",
  restart: "recharged, and starts again",
  rejoin: "rejoins", stick: "motor sticks", stick_end: "motor freed", jam: "jammed", jam_end: "jamming ends",
  partition: "cut off from the sink",
};

function clickableRow(cells, onChoose) {
  const row = Object.assign(element("tr"), { tabIndex: 0, onclick: onChoose });
  row.onkeydown = (event) => event.key === "Enter" && onChoose();
  row.append(...cells.map((text) => element("td", text)));
  return row;
}

function cellText(value, { name, unit, decimal }) {
  if (value === null) return "–";
  if (name === "time_s") return clockText(value);
  return `${decimal ? value.toFixed(unit ? 1 : 3) : value} ${unit}`.trim();
}

function listIncidents(incidents, columns, onChoose) {
  byId("incidents").tHead.rows[0].append(...columns.map(({ label }) => element("th", label)));
  const body = byId("incidents").tBodies[0];
  for (const i of incidents) {
    i.row = body.appendChild(clickableRow(columns.map((column) => cellText(i[column.name], column)), () => onChoose(i)));
  }
  if (!incidents.length) byId("incidents").replaceWith(element("p", "There were none."));
}

function cameraHistory({ states, cameras, hardware }, site) {
  const changes = site.rows.map((row) => {
    const pan = states.pan[row] === null ? "" : `, pan ${states.pan[row]}`;
    const parent = states.parent[row] === null ? "" : `, via ${states.parent[row]}`;
    const charge = states.battery_wh[row] === null ? "" : `${states.battery_wh[row]} Wh`;
    return [states.time_s[row], states.role[row] + pan + parent, charge];
  });
  const told = site.told.map(([time_s, kind]) => [time_s, EVENT_WORDS[kind], ""]);
  const used = `It used ${(cameras.energy_j[site.index] / 3600).toFixed(1)} Wh in the run.`;
  const type = hardware.type[site.index] === null ? "" : `Its type is ${hardware.type[site.index]}. `;
  return [cameras.range_m[site.index] ? "Camera" : "Node", type + used, [...told, ...changes].sort((a, b) => a[0] - b[0])];
}

function targetHistory({ coverage, targets }, site) {
  const changes = site.rows.map((row) => [
    coverage.time_s[row], coverage.k[row] === null ? "leaves" : `${coverage.achieved[row]} of ${coverage.k[row]} cameras`,
  ]);
  return ["Target", `Its longest blackout lasted ${clockText(targets.longest_blackout_s[site.index])}.`, changes];
}

function showHistory(replay, site, onSeek) {
  if (!site) return byId("history").replaceChildren();
  const tell = replay.cameras.get(site.id) === site ? cameraHistory : targetHistory;
  const [noun, remark, changes] = tell(replay.data, site);
  const [table, frame] = [element("table", "", "data"), element("div", "", "scroll")];
  for (const [time_s, ...cells] of changes.slice(0, MOST_HISTORY_ROWS)) {
    table.append(clickableRow([clockText(time_s), ...cells], () => onSeek(time_s)));
  }
  frame.append(table);
  const cut = changes.length > MOST_HISTORY_ROWS ? ` These are its first ${MOST_HISTORY_ROWS} of ${changes.length} changes.` : "";
  return byId("history").replaceChildren(element("h3", `${noun} ${site.id}`), element("p", remark + cut, "note"), frame);
}

function drawEnergy({ energy, power_parts, colours }) {
  const states = Object.keys(energy.total_wh);
  const names = states.map((state) => power_parts[state]);
  const totals = Object.values(energy.total_wh);
  const sum = totals.reduce((a, b) => a + b, 0) || 1;
  const fixed = { fixedrange: true };
  return Promise.all([
    chart("energy-state", [{
      type: "bar", x: names, y: totals, marker: { color: states.map((state) => colours[state]) },
      text: totals.map((wh) => `${((100 * wh) / sum).toFixed(1)}%`), textposition: "auto", hoverinfo: "x+y",
    }], { xaxis: axis("State", fixed), yaxis: axis("Energy (Wh)", fixed) }),
    chart("energy-distance", states.map((state, i) => ({
      type: "bar", name: names[i], x: energy.rings, y: energy.per_camera_wh[state], marker: { color: colours[state] },
    })), {
      barmode: "stack",
      xaxis: axis("Distance from the sink (m)", { ...fixed, type: "category" }), yaxis: axis("Energy per camera (Wh)", fixed),
    }),
  ]);
}
