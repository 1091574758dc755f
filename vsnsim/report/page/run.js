// Ties the map and the charts of a run to one time.
"use strict";

const PLAY_SPAN_MS = 30000;

class Player {
  constructor(data) {
    this.data = data;
    this.replay = new Replay(data);
    this.incidents = data.incidents.time_s.map((_, row) => (
      Object.fromEntries(Object.entries(data.incidents).map(([name, column]) => [name, column[row]]))
    ));
    this.map = new MapView(byId("map"), this.replay, (site) => this.pick(site));
    this.timeline = new Timeline(data, (span) => this.view(span, this.incident), (time_s) => this.seek(time_s));
    // The opening scan shows nothing, so the page starts once the first plan is in force.
    this.time_s = Math.min(data.wake_period_s / 2, data.duration_s / 2);
    this.playing = false;
    listIncidents(this.incidents, data.incident_columns, (incident) => {
      this.watch(incident);
      byId("replay").scrollIntoView();
    });
    this.listen();
  }

  listen() {
    const slider = byId("slider");
    slider.oninput = () => this.seek(slider.valueAsNumber);
    byId("play").onclick = () => this.play(!this.playing);
    byId("next").onclick = () => this.watch(this.following());
    byId("previous").onclick = () => this.watch(this.preceding());
    byId("whole").onclick = () => this.view([0, this.data.duration_s]);
    byId("zoom-in").onclick = () => this.map.zoomBy(2);
    byId("zoom-out").onclick = () => this.map.zoomBy(0.5);
  }

  following() { return this.incidents.find((incident) => incident.time_s > this.time_s); }

  preceding() { return this.incidents.findLast((incident) => incident.time_s < this.time_s); }

  watch(incident) {
    const { time_s, settle_delay_s, replan_delay_s } = incident;
    const length_s = Math.max(settle_delay_s ?? 2 * (replan_delay_s ?? this.data.wake_period_s), 1);
    this.time_s = time_s;
    this.view([time_s - 0.1 * length_s, time_s + 1.1 * length_s], incident);
  }

  view([from_s, to_s], incident) {
    const { duration_s } = this.data;
    this.span = [Math.max(0, from_s), Math.min(duration_s, to_s)];
    const whole = this.span[1] <= this.span[0] || this.span[1] - this.span[0] === duration_s;
    if (whole) this.span = [0, duration_s];
    this.incident?.row.classList.remove("chosen");
    this.incident = whole ? undefined : incident;
    this.incident?.row.classList.add("chosen");
    byId("whole").disabled = whole;
    Object.assign(byId("slider"), { min: this.span[0], max: this.span[1] });
    this.seek(Math.min(Math.max(this.time_s, this.span[0]), this.span[1]));
    return this.timeline.show(this.span, this.incident);
  }

  seek(time_s) {
    this.time_s = time_s;
    if (time_s < this.span[0] || time_s > this.span[1]) {
      this.time_s = Math.min(Math.max(time_s, 0), this.data.duration_s);
      this.view([0, this.data.duration_s]);
      return;
    }
    const moment = this.replay.at(time_s);
    byId("slider").value = time_s;
    byId("slider").setAttribute("aria-valuetext", clockText(time_s));
    byId("clock").textContent = `${clockText(time_s)} h`;
    byId("next").disabled = !this.following();
    byId("previous").disabled = !this.preceding();
    this.tell(moment);
    this.map.draw(moment);
    this.timeline.placeCursor(time_s);
  }

  tell({ counts, targets, row, listeners, gateways }) {
    const met = targets.filter(({ achieved, k }) => achieved >= k).length;
    for (const [name, count] of Object.entries({ ...counts, met, short: targets.length - met })) {
      byId(`count-${name}`).textContent = count;
    }
    for (const name of ["seen", "delivered", "believed"]) {
      const di = this.data.trace[`di_${name}`][row];
      byId(`di-${name}`).textContent = di?.toFixed(3) ?? "–";
      byId(`di-${name}`).parentElement.hidden = di === null;
    }
    const listening = listeners ? `${listeners} sleepers are listening. ` : "";
    const down = [...gateways.values()].filter(({ up }) => !up).map(({ site }) => (site.id === "sink" ? "The sink" : `Gateway ${site.id}`));
    byId("status").textContent = listening + down.map((name) => `${name} is down or jammed.`).join(" ");
  }

  pick(site) {
    this.map.chosen = site;
    this.map.draw();
    showHistory(this.replay, site, (time_s) => this.seek(time_s));
  }

  play(on) {
    this.playing = on;
    byId("play").textContent = on ? "Pause" : "Play";
    cancelAnimationFrame(this.frame);
    if (on && this.time_s >= this.span[1]) this.seek(this.span[0]);
    let last_ms;
    const advance = (now_ms) => {
      const [from_s, to_s] = this.span;
      this.seek(Math.min(to_s, this.time_s + ((now_ms - (last_ms ?? now_ms)) / PLAY_SPAN_MS) * (to_s - from_s)));
      last_ms = now_ms;
      if (this.time_s < to_s) this.frame = requestAnimationFrame(advance);
      else this.play(false);
    };
    if (on) this.frame = requestAnimationFrame(advance);
  }
}

loadData().then(async (data) => {
  window.player = new Player(data);
  await Promise.all([window.player.view([0, data.duration_s]), drawEnergy(data)]);
  document.body.dataset.ready = "true";
});
