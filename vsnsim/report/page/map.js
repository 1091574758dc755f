// Draws one moment on a canvas, which stays quick with thousands of cameras.
"use strict";

class MapView {
  constructor(canvas, replay, onPick) {
    Object.assign(this, { canvas, data: replay.data, zoom: 1, chosen: null, moment: null });
    const sites = [...replay.cameras.values(), ...replay.targets.values(), ...this.data.gateways];
    const extent = (key) => sites.reduce(([low, high], s) => [Math.min(low, s[key]), Math.max(high, s[key])], [Infinity, -Infinity]);
    const [[west, east], [south, north]] = [extent("x"), extent("y")];
    this.home = [(west + east) / 2, (south + north) / 2];
    this.centre = [...this.home];
    this.span = [Math.max(east - west, 1), Math.max(north - south, 1)];
    this.spacing_m = Math.max(...this.span) / Math.sqrt(sites.length);
    this.listen(onPick);
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  listen(onPick) {
    let grabbed = null;
    this.canvas.onpointerdown = (e) => { grabbed = { x: e.offsetX, y: e.offsetY, centre: this.centre, moved: false }; };
    this.canvas.onpointerleave = () => { grabbed = null; };
    this.canvas.onpointermove = (e) => {
      if (!grabbed) return;
      const [dx, dy] = [e.offsetX - grabbed.x, e.offsetY - grabbed.y];
      grabbed.moved ||= Math.hypot(dx, dy) > 4;
      if (!grabbed.moved) return;
      this.centre = [grabbed.centre[0] - dx / this.scale, grabbed.centre[1] + dy / this.scale];
      this.draw();
    };
    this.canvas.onpointerup = (e) => {
      if (grabbed && !grabbed.moved) onPick(this.nearest(e.offsetX, e.offsetY));
      grabbed = null;
    };
  }

  zoomBy(factor) {
    this.zoom = Math.max(1, this.zoom * factor);
    if (this.zoom === 1) this.centre = [...this.home];
    this.draw();
  }

  pixel(x, y) {
    const { clientWidth, clientHeight } = this.canvas;
    return [clientWidth / 2 + (x - this.centre[0]) * this.scale, clientHeight / 2 - (y - this.centre[1]) * this.scale];
  }

  nearest(x, y) {
    let [best, least] = [null, 18];
    for (const { site } of [...this.moment.targets, ...this.moment.cameras.values()]) {
      const [px, py] = this.pixel(site.x, site.y);
      if (Math.hypot(px - x, py - y) < least) [best, least] = [site, Math.hypot(px - x, py - y)];
    }
    return best;
  }

  draw(moment = this.moment) {
    this.moment = moment;
    if (!moment) return;
    const { canvas } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    this.scale = this.zoom * Math.min((width - 50) / this.span[0], (height - 50) / this.span[1]);
    this.dot = Math.max(1.2, Math.min(4, (this.spacing_m * this.scale) / 8));
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "11px system-ui, sans-serif";
    moment.zones.forEach((zone) => this.drawZone(zone));
    moment.cameras.forEach((camera) => this.drawSector(camera));
    moment.cameras.forEach((camera) => this.drawRoute(camera));
    moment.cameras.forEach((camera) => this.drawCamera(camera));
    moment.targets.forEach((target) => this.drawTarget(target));
    this.moment.gateways.forEach((gateway) => this.drawGateway(gateway));
    if (this.chosen) this.shape({ stroke: "#000", width: 2 }, (p) => p.arc(...this.pixel(this.chosen.x, this.chosen.y), 11, 0, 7));
    this.drawScale(width, height);
  }

  shape({ fill, stroke, width = 1, dash = [] }, trace) {
    const { pen } = this;
    pen.beginPath();
    trace(pen);
    if (fill) Object.assign(pen, { fillStyle: fill }).fill();
    if (!stroke) return;
    pen.setLineDash(dash);
    Object.assign(pen, { strokeStyle: stroke, lineWidth: width }).stroke();
  }

  label(text, x, y, colour = "#1c1e21") {
    const { pen } = this;
    pen.setLineDash([]);
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }

  drawZone(zone) {
    const { fault } = this.data.colours;
    if (zone.points) {
      this.shape({ fill: zone.closed && "#ddd", stroke: "#555", width: 2.5 }, (pen) => {
        zone.points.forEach((point) => pen.lineTo(...this.pixel(...point)));
        if (zone.closed) pen.closePath();
      });
    } else if (zone.center) {
      const [[x, y], radius] = [this.pixel(...zone.center), zone.radius_m * this.scale];
      this.shape({ fill: zone.kind === "jam" && `${fault}22`, stroke: fault, dash: [5, 4] }, (pen) => pen.arc(x, y, radius, 0, 7));
      this.label({ jam: "jammed", fail: "struck", stick: "stuck" }[zone.kind], x - 16, y - radius - 3, fault);
    }
  }

  drawSector({ site, pan, connected }) {
    if (pan === null) return;
    const { hardware, colours, cameras } = this.data;
    const [x, y] = this.pixel(site.x, site.y);
    const aim_deg = hardware.first_aim_deg[site.index] + (pan * 360) / hardware.pans[site.index];
    const [aim, half] = [(-aim_deg * Math.PI) / 180, (hardware.fov_deg[site.index] * Math.PI) / 360];
    this.shape(connected ? { fill: `${colours.active}1f` } : { stroke: `${colours.active}55`, dash: [3, 3] }, (pen) => {
      pen.moveTo(x, y);
      pen.arc(x, y, cameras.range_m[site.index] * this.scale, aim - half, aim + half);
      pen.closePath();
    });
  }

  drawRoute({ site, parent, connected }) {
    if (parent === null) return;
    const above = (this.moment.cameras.get(parent) ?? this.moment.gateways.get(parent))?.site;
    if (!above) return;
    this.shape(connected ? { stroke: "#4a4f55", width: 0.8 } : { stroke: this.data.colours.fault, dash: [3, 3] }, (pen) => {
      pen.moveTo(...this.pixel(site.x, site.y));
      pen.lineTo(...this.pixel(above.x, above.y));
    });
  }

  drawCamera({ site, state }) {
    const [[x, y], r, colour] = [this.pixel(site.x, site.y), this.dot, this.data.colours[state]];
    if (state === "active") this.shape({ fill: colour }, (pen) => pen.arc(x, y, r, 0, 7));
    else if (state === "idle") this.shape({ fill: colour }, (pen) => pen.rect(x - r, y - r, 2 * r, 2 * r));
    else if (state === "sleep") this.shape({ fill: "#fff", stroke: colour }, (pen) => pen.arc(x, y, 0.8 * r, 0, 7));
    else {
      this.shape({ stroke: colour, width: r / 2.5 }, (pen) => [-r, r].forEach((d) => {
        pen.moveTo(x - r, y + d);
        pen.lineTo(x + r, y - d);
      }));
    }
  }

  drawTarget({ site, achieved, k }) {
    const [[x, y], r, { colours }] = [this.pixel(site.x, site.y), 1.5 * this.dot, this.data];
    this.shape(achieved >= k ? { fill: colours.delivered } : { fill: "#fff", stroke: colours.fault, width: r / 3 }, (pen) => {
      [[0, -r], [r, 0], [0, r], [-r, 0]].forEach(([dx, dy]) => pen.lineTo(x + dx, y + dy));
      pen.closePath();
    });
    if (this.dot > 2.5) this.label(`${achieved}/${k}`, x + r + 1, y - 2);
  }

  drawGateway({ site, up }) {
    const [x, y] = this.pixel(site.x, site.y);
    this.shape({ fill: up ? "#000" : "#fff", stroke: "#000" }, (pen) => {
      for (let i = 0; i <= 10; i++) {
        const r = i % 2 ? 4 : 10;
        pen.lineTo(x + r * Math.sin((i * Math.PI) / 5), y - r * Math.cos((i * Math.PI) / 5));
      }
    });
  }

  drawScale(width, height) {
    const length_m = 10 ** Math.floor(Math.log10(width / 4 / this.scale));
    this.shape({ stroke: "#000", width: 2 }, (pen) => {
      pen.moveTo(8, height - 8);
      pen.lineTo(8 + length_m * this.scale, height - 8);
    });
    this.label(`${length_m} m`, 8, height - 13);
  }
}
