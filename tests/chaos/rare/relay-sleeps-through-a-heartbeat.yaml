format: 1
name: chaos-11579
seed: 11579
duration: 3649.7000000000003 s
area: [100 m, 100 m]
cameras:
  count: 20
  distribution: zipf
  list: []
  range: 41.309129583107406 m
  pans: 8
  fov: 30 deg
  scan_time: 0 s
  pan_speed: 45 deg/s
  warm_up: 0 s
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
  - {x: 93.41732067865853 m, y: 15.356002635347988 m}
  - {x: 32.822865530857555 m, y: 23.083155346869987 m}
  - {x: 82.75737790527424 m, y: 18.271722584972082 m}
  closed: true
- points:
  - {x: 24.65661345656358 m, y: 46.89727510461417 m}
  - {x: 36.06027807131284 m, y: 31.67646029774224 m}
  closed: true
sink:
  position: {x: 7.493831248512295 m, y: 21.70403362699542 m}
  algorithm: {name: iqp, rho: null, node_limit: 5000, time_limit: 60.0, solver: HiGHS}
  router: tree
  compute_time: 7 s
  reoptimize: on_change
  scope: whole
  plan_gap: 2 s
  standby: 2
  gateways:
  - id: north
    position: {x: 10.673468221278238 m, y: 21.006166157415585 m}
radio: {model: disk, range: 43.85918726454162 m, loss: 0.0, exponent: 2.4, sigma: 4 dB, asymmetry: 1 dB,
  bitrate: 9600 bit/s, retries: 6, access: ideal, capture: true}
protocol: {strategy: central, heartbeat: 10 s, missed: 1, wake: on_demand, wake_period: 193.3 s, wake_window: 4
    s, wake_latency: 1 s, rescan: 400 s, orphan: keep, survey: together}
power: {active: 5.268 W, idle: 1.473 W, sleep: 0 W, tx_per_byte: 0.001 J, rx_per_byte: 0.001 J, pan_per_degree: 0.1
    J, per_wake: 0 J}
failures:
  shape: 1.0
  regional: {every: 400 s, radius: 30.337366015506564 m, chance: 1.0, repair: 100 s}
events:
- at: 130.3327147288423 s
  add_targets:
    count: 1
    distribution: uniform
    list: []
    k: 1
- at: 438.69647347476604 s
  add_targets:
    count: 2
    distribution: uniform
    list: []
    k: 1
- at: 9.018756298436582 s
  add_targets:
    count: 3
    distribution: uniform
    list: []
    k: 3
- at: 388.404652595348 s
  jam:
    center: {x: 54.512484648127646 m, y: 30.034447082512127 m}
    radius: 11.064385903003487 m
- at: 392.4703530808042 s
  fail: {count: 4, among: relays, pick: random}
- at: 390.7145263849757 s
  for: 365.5084988101821 s
  fail: {fraction: 0.9880485462722227, among: active, pick: random}
- at: 196.3 s
  require:
    ids: [t3, t4]
    k: 1
record: {power: none}
service: {min_di: 0.8, grace: 1800 s}
