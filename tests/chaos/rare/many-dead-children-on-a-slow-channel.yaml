format: 1
name: chaos-2953
seed: 2953
duration: 5147.400000000001 s
area: [100 m, 100 m]
hardware:
  one:
    fov: 90 deg
    scan_time: 1 s
    pan_speed: 20 deg/s
    radio_range: 48.790942708395036 m
    battery: unlimited
    failures: {mtbf: never}
  two:
    pans: 12
    fov: 20 deg
    scan_time: 15 s
    radio_range: 75.0629887821462 m
    battery: 3000 J
    power: {active: 0.9 W, idle: 0.3 W, sleep: 0.001 W}
    failures: {mtbf: never}
  fixed: {range: 19.970659064361556 m, pans: 1, fov: 60 deg, bearing: random, pan_speed: 20 deg/s, battery: unlimited}
  repeater:
    camera: false
    range: 51.36272430555684 m
    pans: 2
    pan_speed: 20 deg/s
    battery: unlimited
    power: {active: 12 W, pan_per_degree: 0.02 J}
cameras:
  count: 19
  distribution: zipf
  list: []
  type: [repeater, fixed, repeater]
  range: 28.869626967275035 m
  pans: 1
  scan_time: 0 s
  pan_speed: 45 deg/s
  warm_up: 0 s
  battery: {min: 0 J, max: 9000 J}
  solar: 0 W
  restart_at: 0.1
targets:
  count: 1
  distribution: uniform
  list: []
  k: 1
obstacles:
- points:
  - {x: 77.99815679652752 m, y: 84.52186388027786 m}
  - {x: 6.697373080783608 m, y: 83.71501333396958 m}
  closed: true
- points:
  - {x: 47.281886985205034 m, y: 80.5478354831294 m}
  - {x: 17.750619875880027 m, y: 64.16707024766201 m}
  closed: true
sink:
  position: {x: 10.066078020020964 m, y: 52.46115810052602 m}
  algorithm: {name: endure, margin: 0.01, shift: null, time_limit: 60.0, floor: 0, use_charge: true}
  router: redundant
  compute_time: 7 s
  reoptimize: on_change
  scope: whole
  plan_gap: 2 s
  standby: 2
  gateways: []
radio: {model: disk, range: 37.5314943910731 m, loss: 0.0, exponent: 2.4, sigma: 4 dB, asymmetry: 1 dB,
  bitrate: 1200 bit/s, retries: 6, access: csma, capture: true}
protocol: {strategy: central, heartbeat: 30 s, missed: 3, wake: on_demand, wake_period: 327.3 s, wake_window: 30.933333333333334
    s, wake_latency: 0.2 s, rescan: 611.7 s, orphan: sleep, survey: staggered}
power: {active: 5.268 W, idle: 1.473 W, sleep: 0 W, tx_per_byte: 0.001 J, rx_per_byte: 0.001 J, pan_per_degree: 0.1
    J, per_wake: 0 J}
events:
- at: 655.6238307659548 s
  fail: {fraction: 0.7617628060806791, among: all, pick: random}
record:
  power: [c0]
service: {min_di: 0.8, grace: 1800 s}
