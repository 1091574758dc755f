format: 1
name: chaos-110
seed: 110
duration: 2863.7 s
area: [100 m, 100 m]
cameras:
  count: 13
  distribution: grid
  list: []
  range: 35.03600045652336 m
  battery: unlimited
  pans: 1
  fov: 360 deg
  scan_time: 8 s
  pan_speed: 45 deg/s
  warm_up: 0 s
  solar: 0 W
  restart_at: 0.1
targets:
  count: 9
  distribution: uniform
  list: []
  k: [1, 2, 3]
obstacles:
- points:
  - {x: 52.86549247224405 m, y: 42.50748526249243 m}
  - {x: 59.008893961452 m, y: 66.11426936934492 m}
  closed: true
- points:
  - {x: 28.863616557953307 m, y: 36.33792661670283 m}
  - {x: 10.812323535645463 m, y: 40.70827061742214 m}
  - {x: 55.828778279688265 m, y: 87.53105063579326 m}
  closed: true
sink:
  position: {x: 27.425363591824002 m, y: 90.30458776570077 m}
  algorithm: {name: endure, margin: 0.01, shift: null, time_limit: 60.0, floor: 0, use_charge: true}
  router: tree
  compute_time: 1 s
  reoptimize: on_change
  standby: 2
  gateways:
  - id: north
    position: {x: 21.858502150467153 m, y: 44.4803752376829 m}
radio: {model: disk, range: 33.67172102928886 m, loss: 0.0, exponent: 2.4, sigma: 4 dB, asymmetry: 1 dB,
  bitrate: 9600 bit/s, retries: 6}
protocol: {strategy: distributed, heartbeat: 30 s, missed: 2, wake: scheduled, wake_period: 76 s, wake_window: 3.066666666666667
    s, wake_latency: 0.2 s, rescan: 611.7 s, orphan: keep, survey: together}
power: {active: 5.268 W, idle: 1.473 W, sleep: 0.058 W, tx_per_byte: 0 J, rx_per_byte: 0 J, pan_per_degree: 0
    J, per_wake: 0 J}
events:
- at: 0.013028828185197117 s
  for: 0.00645555202767691 s
  fail:
    center: {x: 0.3896859263212038 m, y: 26.749448286558074 m}
    radius: 9.924089986339961 m
    among: active
    pick: random
- at: 77.12996282226995 s
  fail: {count: 1, among: relays, pick: random}
- at: 152.0191135391534 s
  for: 536.2121848070362 s
  add_cameras:
    count: 4
    distribution: uniform
    list: []
- at: 12.243291782533312 s
  for: 5 s
  require:
    ids: [t6, t4]
    k: 1
- at: 4.26616766066113 s
  for: 5 s
  jam:
    center: {x: 87.66946869745956 m, y: 19.852631432098576 m}
    radius: 27.817789237191388 m
record:
  power: [c0]
service: {min_di: 0.8, grace: 1800 s}
