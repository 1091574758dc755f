// The charts over the span of time in view, with a cursor at the slider's time.
"use strict";

class Timeline {
  constructor(replay, onSpan, onSeek) {
    Object.assign(this, { replay, data: replay.data, onSpan, onSeek, own: [] });
    this.network = networkCharts(replay).map((spec) => new Panel(spec, this));
    byId("timeline").append(...this.network.map(({ box }) => box));
    this.network[0].box.after(byId("surveys"));
    byId("surveys").hidden = !replay.surveys_s.length;
  }

  get panels() { return [...this.own, ...this.network]; }

  show(span, incident) {
    Object.assign(this, { span, incident });
    return Promise.all(this.panels.map((panel) => panel.draw()));
  }

  /** Puts a camera's own charts first. Any other site has none. */
  follow(site) {
    for (const { plot, box } of this.own) {
      Plotly.purge(plot);
      box.remove();
    }
    this.own = (site?.states ? cameraCharts(this.replay, site) : []).map((spec) => new Panel(spec, this));
    byId("timeline").prepend(...this.own.map(({ box }) => box));
    this.own.forEach((panel) => panel.draw());
  }

  placeCursor(time_s) {
    for (const panel of this.panels) {
      panel.cursor.style.left = `${100 * panel.share(time_s)}%`;
      panel.tip.hidden = true;
    }
  }
}
