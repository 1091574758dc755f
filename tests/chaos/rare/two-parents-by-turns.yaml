format: 1
name: chaos-4634
seed: 4634
duration: 40 s
area: [100 m, 100 m]
cameras:
  count: 0
  distribution: uniform
  list:
  - {x: 5.882352941176471 m, y: 50 m}
  - {x: 11.764705882352942 m, y: 50 m}
  - {x: 17.647058823529413 m, y: 50 m}
  - {x: 23.529411764705884 m, y: 50 m}
  - {x: 29.41176470588235 m, y: 50 m}
  - {x: 35.294117647058826 m, y: 50 m}
  - {x: 41.1764705882353 m, y: 50 m}
  - {x: 47.05882352941177 m, y: 50 m}
  - {x: 52.94117647058823 m, y: 50 m}
  - {x: 58.8235294117647 m, y: 50 m}
  - {x: 64.70588235294117 m, y: 50 m}
  - {x: 70.58823529411765 m, y: 50 m}
  - {x: 76.47058823529412 m, y: 50 m}
  - {x: 82.3529411764706 m, y: 50 m}
  - {x: 88.23529411764706 m, y: 50 m}
  - {x: 94.11764705882354 m, y: 50 m}
  - {x: 100 m, y: 50 m}
  range: 29.345267484719123 m
  pans: 8
  fov: 45 deg
  scan_time: 0 s
  pan_speed: 90 deg/s
  warm_up: 20 s
  battery: unlimited
  solar: 0 W
  restart_at: 0.1
targets:
  count: 9
  distribution: uniform
  list: []
  k: 1
obstacles:
- points:
  - {x: 71.38788224967004 m, y: 36.58400165292657 m}
  - {x: 77.55335165854676 m, y: 42.68501246430299 m}
  closed: true
- points:
  - {x: 85.73185190535533 m, y: 58.150386608722805 m}
  - {x: 47.24980895173337 m, y: 55.58300193747022 m}
  closed: true
sink:
  position: {x: 0 m, y: 50 m}
  algorithm: {name: iqp, rho: null, node_limit: 5000, time_limit: 60.0, solver: HiGHS}
  router: redundant
  compute_time: 1 s
  reoptimize: on_change
  replan_every: 700 s
  standby: 0
  gateways:
  - id: north
    position: {x: 14.056159689172244 m, y: 31.257423829196608 m}
  - id: east
    position: {x: 80.4708481365393 m, y: 81.22579335157698 m}
radio: {model: disk, range: 14.705882352941178 m, loss: 0.0, exponent: 2.4, sigma: 4 dB, asymmetry: 1
    dB, bitrate: 1000000 bit/s, retries: 6}
protocol: {strategy: distributed, heartbeat: 30 s, missed: 3, wake: scheduled, wake_period: 100 s, wake_window: 10
    s, wake_latency: 0.2 s, rescan: 400 s, orphan: keep, survey: together}
power: {active: 5.268 W, idle: 1.473 W, sleep: 0 W, tx_per_byte: 0.001 J, rx_per_byte: 0.001 J, pan_per_degree: 0.1
    J, per_wake: 30 J}
events:
- at: 577.7043680004824 s
  sink_outage: {gateway: east}
record: {power: none}
service: {min_di: 0.8, grace: 1800 s}
