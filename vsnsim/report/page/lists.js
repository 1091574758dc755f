// The tables under the charts: incidents, failovers and hardware types.
"use strict";

const MOST_STRUCK = 30;

/** Fills a section that stays hidden in runs with nothing for it. */
function fill(id, ...parts) {
  byId(id).append(...parts);
  byId(id).hidden = false;
}

function incidentCell(value, { name, unit, decimal }) {
  if (value === null) return "–";
  if (name === "time_s") return clockText(value);
  if (name === "ids") return someNames(value, 2) || "–";
  return `${decimal ? numberText(value, unit ? 1 : 3) : value} ${unit}`.trim();
}

function listIncidents({ incidents, incident_columns: columns }, onChoose) {
  if (!incidents.length) return;
  byId("previous").hidden = byId("next").hidden = false;
  const rows = incidents.map((incident) => columns.map((column) => incidentCell(incident[column.name], column)));
  const table = choiceTable("Incidents", columns.map(({ label }) => label), rows, (index) => onChoose(incidents[index]));
  table.querySelectorAll("th").forEach((heading, i) => { heading.title = columns[i].meaning; });
  table.querySelectorAll("tbody tr").forEach((row, i) => { incidents[i].row = row; });
  fill("incidents", table);
}

function tellIncident(incident, struck, onPick) {
  const line = byId("incident");
  line.hidden = !incident;
  if (!incident) return;
  line.replaceChildren(element("strong", `Incident at ${clockText(incident.time_s)}: ${incident.cause}. `), "The charts count time from it. ");
  if (struck.length) line.append("It struck, as ringed on the map: ", ...siteLinks(struck, MOST_STRUCK, onPick));
}

function failoverText({ time_s, from, cause, outage_s, watchers }) {
  const cost = outage_s === null ? "Its route never worked again" : outage_s ? `It had no route for ${spanText(outage_s)}` : "It lost no time";
  return `It failed over from ${from} at ${clockText(time_s)}: ${cause}. ${cost}, with ${counted(watchers, "watcher")} depending on it.`;
}

function listFailovers({ failovers }, onChoose) {
  if (!failovers.length) return;
  const rows = failovers.slice(0, 10 * MOST_ROWS).map(({ time_s, id, from, to, cause, standby, outage_s, watchers, hops }) => (
    [clockText(time_s), id, cause, standby ? "– (a standby)" : outage_s === null ? "to the end" : spanText(outage_s), numberText(watchers ?? 0), from, to, hops ?? "–"]
  ));
  const cut = rows.length < failovers.length ? `These are the first ${numberText(rows.length)} of ` : "In all, ";
  const headings = ["Time", "Camera", "Cause", "Without a route", "Watchers affected", "Lost next hop", "New next hop", "Hops after"];
  const table = choiceTable("Failovers", headings, rows, (index) => onChoose(failovers[index]));
  fill("failovers", table, element("p", `${cut}${counted(failovers.length, "failover")}.`, "note"));
}

function listTypes({ data: { cameras }, cameras: sites }, named, onChoose) {
  if (!named.length) return;
  const types = [...sites.values()].some((site) => site.type === null) ? [...named, null] : named;
  const groups = types.map((type) => [...sites.values()].filter((site) => site.type === type));
  const poses = [["zooms_m", "Zooms to", " m"], ["tilts_deg", "Tilts", "°"]].filter(([name]) => cameras[name].some((values) => values.length));
  const rows = groups.map((group, i) => {
    const column = (name) => group.map(({ index }) => cameras[name]?.[index] ?? null);
    const spread = (name, unit) => {
      const sorted = column(name).sort((a, b) => a - b);
      return group.some(({ kind }) => kind === "Camera") ? [...new Set([sorted[0], sorted.at(-1)])].map(amountText).join(" to ") + unit : "–";
    };
    const mean_wh = column("energy_j").reduce((a, b) => a + b) / group.length / 3600;
    const died = column("died_s").filter((time_s) => time_s !== null).length;
    return [
      types[i] ?? "(no type)", numberText(group.length), spread("range_m", " m"), spread("pans", ""), spread("fov_deg", "°"),
      ...poses.map(([name, , unit]) => [...new Set(column(name).map((values) => listText(values, unit) || "–"))].join("; ")),
      `${amountText(mean_wh)} Wh`, numberText(died),
    ];
  });
  const headings = ["Type", "Nodes", "Range", "Pans", "Field of view", ...poses.map(([, heading]) => heading), "Mean energy", "Ever died"];
  fill("types", choiceTable("Hardware types", headings, rows, (index) => onChoose(groups[index])));
}
