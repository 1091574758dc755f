// The state of the network at any time, from the saved tables.
"use strict";

const STATE_OF_ROLE = {
  scanning: "active", turning: "active", warming: "active", watcher: "active",
  relay: "idle", listening: "idle", sleep: "sleep", dead: "dead",
};

class Replay {
  constructor(data) {
    this.data = data;
    this.cameras = this.withHistories(data.cameras, data.states);
    this.targets = this.withHistories(data.targets, data.coverage);
    this.delivery = new Map();
    data.delivery.id.forEach((id, row) => {
      if (!this.delivery.has(id)) this.delivery.set(id, { times: [], values: [] });
      this.delivery.get(id).times.push(data.delivery.time_s[row]);
      this.delivery.get(id).values.push(data.delivery.delivers[row]);
    });
    data.events.id.forEach((id, i) => {
      if (this.cameras.has(id)) this.cameras.get(id).told = data.events.told[i];
    });
  }

  withHistories(sites, changes) {
    const things = new Map(sites.id.map((id, index) => [
      id, { id, index, x: sites.x_m[index], y: sites.y_m[index], times: [], rows: [], told: [] },
    ]));
    changes.id.forEach((id, row) => {
      things.get(id).times.push(changes.time_s[row]);
      things.get(id).rows.push(row);
    });
    return things;
  }

  at(time_s) {
    const { states, coverage, trace } = this.data;
    const zones = this.data.zones.filter((z) => z.from_s <= time_s && (z.to_s === null || time_s < z.to_s));
    const cameras = new Map();
    for (const site of this.cameras.values()) {
      const row = site.rows[lastAtOrBefore(site.times, time_s)];
      if (row === undefined) continue;
      const role = states.role[row];
      cameras.set(site.id, {
        site, role, state: STATE_OF_ROLE[role], pan: states.pan[row], parent: states.parent[row],
        connected: this.delivers(site.id, time_s),
      });
    }
    const targets = [];
    for (const site of this.targets.values()) {
      const row = site.rows[lastAtOrBefore(site.times, time_s)];
      if (row !== undefined && coverage.k[row] !== null) {
        targets.push({ site, achieved: coverage.achieved[row], k: coverage.k[row] });
      }
    }
    const row = lastAtOrBefore(trace.time_s, time_s);
    const gateways = new Map(this.data.gateways.map((site) => [site.id, { site, up: this.delivers(site.id, time_s) }]));
    return { cameras, targets, zones, row, gateways, ...this.count(cameras, trace.idle[row]) };
  }

  /** Roll calls add no rows to the states, so the trace tells how many sleepers are listening. */
  count(cameras, idleInTrace) {
    const counts = { active: 0, idle: 0, sleep: 0, dead: 0 };
    for (const camera of cameras.values()) counts[camera.state]++;
    const listeners = idleInTrace - counts.idle;
    counts.idle += listeners;
    counts.sleep -= listeners;
    for (const camera of cameras.values()) {
      if (camera.state === "sleep" && counts.sleep === 0) camera.state = "idle";
    }
    return { counts, listeners };
  }

  delivers(id, time_s) {
    const { times, values } = this.delivery.get(id) ?? { times: [], values: [] };
    return values[lastAtOrBefore(times, time_s)] === 1;
  }
}
