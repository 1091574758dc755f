format: 1
name: released
seed: 1
duration: 2400 s
area: [100 m, 100 m]
cameras:
  count: 12
  distribution: uniform
  list: []
  range: 40 m
  battery: {min: 7200 J, max: 14400 J}
  pans: 8
  fov: 45 deg
  scan_time: 8 s
  pan_speed: 45 deg/s
targets:
  count: 5
  distribution: uniform
  list: []
  k: [1, 2]
obstacles:
- id: wall
  points:
  - {x: 20 m, y: 20 m}
  - {x: 20 m, y: 45 m}
  closed: true
sink:
  position: [50.0, 50.0]
  algorithm: gq
  compute_time: 1 s
  reoptimize: on_change
radio: {model: disk, range: 45 m, loss: 0.0, exponent: 2.4, sigma: 4 dB, asymmetry: 1 dB, bitrate: 1000000
    bit/s, retries: 6}
protocol: {heartbeat: 30 s, missed: 3, wake: scheduled, wake_period: 300 s, wake_window: 3 s, wake_latency: 1
    s}
power: {active: 5.268 W, idle: 1.473 W, sleep: 0.058 W, tx_per_byte: 0.001 J, rx_per_byte: 0 J, pan_per_degree: 0.01
    J}
failures: {mtbf: 18000 s, shape: 1.0, repair: 600 s}
events:
- at: 400 s
  fail: {count: 1, among: all, pick: busiest}
- at: 700 s
  for: 200 s
  jam:
    center: {x: 80 m, y: 80 m}
    radius: 30 m
- at: 1300 s
  for: 100 s
  sink_outage: {}
service: {min_di: 0.6, grace: 300 s}
