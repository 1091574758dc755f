format: 1
name: chaos-20006
seed: 20006
duration: 6570.7 s
area: [100 m, 100 m]
hardware:
  one:
    pans: 3
    fov: 360 deg
    bearing: random
    scan_time: 0 s
    radio_range: 59.05430730911669 m
    battery: {min: 500 J, max: 20000 J}
    solar: 20 W
    restart_at: 0.3
  two:
    range: 69.20494279679977 m
    pans: 2
    bearing: random
    radio_range: 59.05430730911669 m
    solar: 20 W
    restart_at: 0.3
    power: {idle: 0.1 W, sleep: 0 W, tx_per_byte: 0.0001 J}
  fixed: {pans: 1, fov: 200 deg, bearing: 45 deg, pan_speed: 20 deg/s}
  repeater: {camera: false, fov: 360 deg, bearing: random, zoom_time: 0 s, height: 7.954053674445403 m,
    radio_range: 38.385299750925846 m, solar: 20 W, restart_at: 0.3}
cameras:
  count: 23
  distribution: zipf
  list: []
  type: [fixed, fixed, two, repeater, repeater]
  range: 43.427487155287764 m
  pans: 1
  fov: 130 deg
  zooms:
  - {range: 65.50735554162304 m}
  zoom_time: 12 s
  height: 12.50085996606242 m
  tilts: []
  scan_time: 8 s
  pan_speed: 1000 deg/s
  warm_up: 0 s
  battery: {min: 0 J, max: 9000 J}
  solar: 0.5 W
  restart_at: 1.0
targets:
  count: 0
  distribution: uniform
  list:
  - path:
    - {x: 35.92833586408819 m, y: 19.943891414994663 m}
    speed: 5 m/s
    start: 0 s
    loop: false
  - path:
    - {x: 23.730029726516573 m, y: 94.01777921486217 m}
    - {x: 93.6464588652467 m, y: 64.27552207761671 m}
    speed: 1.4 m/s
    start: 312.95915082252617 s
    loop: false
  k: [1, 2, 3]
obstacles:
- points:
  - {x: 73.60430141221657 m, y: 55.95641566154338 m}
  - {x: 18.98415921222455 m, y: 60.43584723971368 m}
  closed: true
- points:
  - {x: 67.3805781382511 m, y: 2.3304581993957796 m}
  - {x: 58.79810958225996 m, y: 53.16917961763845 m}
  - {x: 89.35714138994267 m, y: 25.25474635447601 m}
  closed: true
sink:
  position: {x: 49.017757349185 m, y: 58.3945288369388 m}
  algorithm: {name: ilp, rho: null, node_limit: 5000, time_limit: 60.0, solver: HiGHS}
  router: tree
  compute_time: 1 s
  reoptimize: on_change
  scope: whole
  plan_gap: 200 s
  standby: 1
  gateways:
  - id: north
    position: {x: 65.97885699320636 m, y: 7.2245273387764986 m}
radio: {model: disk, range: 29.527153654558344 m, loss: 0.3, exponent: 2.4, sigma: 4 dB, asymmetry: 1
    dB, bitrate: 1200 bit/s, retries: 2, access: csma, capture: false, queue: 6}
pictures:
  size: 8 B
  every: 20 s
  packet: 20 B
  deadline: 0.5 s
  resend: false
  method: fast
  phases: {c0: 8 s}
protocol: {strategy: central, heartbeat: 45 s, missed: 3, wake: on_demand, wake_period: 476 s, wake_window: 35.2
    s, wake_latency: 1 s, rescan: 611.7 s, orphan: keep, survey: staggered}
power: {active: 5.268 W, idle: 1.473 W, sleep: 0.058 W, tx_per_byte: 0 J, rx_per_byte: 0 J, pan_per_degree: 0
    J, per_wake: 0 J}
weather: {start: 0 s, step: 37.3 s, repeats: true, irradiance: 0 769.2655523799963 0 102.79443245227252
    0}
events:
- at: 448.0064636811697 s
  for: 566.4308079152171 s
  fail: {fraction: 0.6234174344692369, among: relays, pick: random}
- at: 0 s
  for: 5 s
  fail: {count: 1, among: all, pick: random}
- at: 16.048709341794122 s
  for: 0.0066178925735874165 s
  sink_outage: {}
- at: 710.2260863159755 s
  require:
    ids: []
    k: 1
- at: 347.95562103813194 s
  for: 580.3938080394463 s
  add_targets:
    count: 3
    distribution: uniform
    list:
    - track:
      - {x: 94.15374920762413 m, y: 28.81302302302928 m, time: 0 s}
      - {x: -1.8912425244769517 m, y: 8.845429039629874 m, time: 138.23702184278102 s}
      - {x: 69.77558304250873 m, y: 28.184541964676534 m, time: 138.23702184278102 s}
    k: 3
- at: 156.13628394214538 s
  fail: {count: 2, among: relays, pick: random}
- at: 3.9551232988364458 s
  for: 91.35321748390726 s
  obstruct:
    points:
    - {x: 35.56570293391344 m, y: 67.21073532452621 m}
    - {x: 54.20323838997598 m, y: 43.88889271354214 m}
    - {x: 31.399130073906612 m, y: 50.37665117773319 m}
    closed: true
record:
  power: [c0]
service: {min_di: 0.8, grace: 1800 s}
