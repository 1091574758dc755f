format: 1
name: chaos-4448
seed: 4448
duration: 2145 s
area: [100 m, 100 m]
hardware:
  one:
    range: 16.8045275408579 m
    scan_time: 0 s
    pan_speed: 400 deg/s
    radio_range: 27.77777777777778 m
    battery: 3000 J
    power: {active: 0.9 W, idle: 0.3 W, sleep: 0.001 W}
    failures: {mtbf: never}
  two:
    pan_speed: 400 deg/s
    battery: {min: 500 J, max: 20000 J}
    failures: {mtbf: never}
  fixed:
    range: 54.25225598549171 m
    pans: 1
    fov: 200 deg
    bearing: random
    radio_range: 11.111111111111112 m
    failures: {mtbf: never}
  repeater:
    camera: false
    pans: 12
    bearing: random
    radio_range: 18.055555555555557 m
    battery: {min: 500 J, max: 20000 J}
    power: {active: 0.9 W, idle: 0.3 W, sleep: 0.001 W}
cameras:
  count: 0
  distribution: grid
  list:
  - {x: 5.555555555555555 m, y: 50 m}
  - {x: 11.11111111111111 m, y: 50 m}
  - {x: 16.666666666666668 m, y: 50 m}
  - {x: 22.22222222222222 m, y: 50 m}
  - {x: 27.77777777777778 m, y: 50 m}
  - {x: 33.333333333333336 m, y: 50 m}
  - {x: 38.888888888888886 m, y: 50 m}
  - {x: 44.44444444444444 m, y: 50 m}
  - {x: 50 m, y: 50 m, fov: 360 deg, scan_time: 15 s, pan_speed: 400 deg/s, radio_range: 11.111111111111112
      m}
  - {x: 55.55555555555556 m, y: 50 m}
  - {x: 61.111111111111114 m, y: 50 m}
  - {x: 66.66666666666667 m, y: 50 m}
  - {x: 72.22222222222223 m, y: 50 m}
  - {x: 77.77777777777777 m, y: 50 m}
  - {x: 83.33333333333333 m, y: 50 m}
  - {x: 88.88888888888889 m, y: 50 m}
  - {x: 94.44444444444444 m, y: 50 m}
  - x: 100 m
    y: 50 m
    range: 62.24504711081855 m
    pans: 12
    fov: 360 deg
    scan_time: 1 s
    battery: {min: 500 J, max: 20000 J}
  type: [fixed, fixed, fixed, fixed]
  range: 32.87319156048409 m
  pans: 4
  fov: 30 deg
  scan_time: 0 s
  pan_speed: 1000 deg/s
  warm_up: 0 s
  battery: unlimited
  solar: 0 W
  restart_at: 0.1
targets:
  count: 9
  distribution: uniform
  list: []
  k: 1
obstacles: []
sink:
  position: {x: 0 m, y: 50 m}
  algorithm: rvgq
  router: tree
  compute_time: 1 s
  reoptimize: on_change
  replan_every: 700 s
  standby: 0
  gateways: []
radio: {model: disk, range: 13.88888888888889 m, loss: 0.0, exponent: 2.4, sigma: 4 dB, asymmetry: 1 dB,
  bitrate: 1000000 bit/s, retries: 6}
protocol: {strategy: distributed, heartbeat: 30 s, missed: 3, wake: on_demand, wake_period: 60 s, wake_window: 3
    s, wake_latency: 0 s, orphan: sleep, survey: together}
power: {active: 5.268 W, idle: 1.473 W, sleep: 0.058 W, tx_per_byte: 0 J, rx_per_byte: 0 J, pan_per_degree: 0
    J, per_wake: 0 J}
failures: {mtbf: 9000 s, shape: 1.0}
events:
- at: 63.01125667965171 s
  for: 5 s
  stick:
    center: {x: 28.386244856680932 m, y: 19.927275439488945 m}
    radius: 26.135844665791023 m
    among: active
    pick: random
- at: 120.18079290674766 s
  for: 181.52309815089987 s
  sink_outage: {}
record: {power: none}
service: {min_di: 0.8, grace: 1800 s}
