name: chaos-2620
seed: 2620
duration: 2689.7 s
area: [100 m, 100 m]
cameras: {count: 23, distribution: zipf, range: 22.756527395717967 m, pans: 4, pan_speed: 90 deg/s}
targets:
  count: 7
  k: [1, 2, 3]
obstacles:
- points:
  - {x: 34.731654623178244 m, y: 15.652451410175427 m}
  - {x: 74.24993356241927 m, y: 20.53509162833086 m}
- points:
  - {x: 43.44552648755088 m, y: 23.905735534568773 m}
  - {x: 74.2833681855814 m, y: 52.11652436032522 m}
sink:
  position: {x: 62.99278071421001 m, y: 42.88584464165825 m}
  algorithm: ilp
  compute_time: 0 s
radio: {range: 25.42594719597534 m}
protocol: {heartbeat: 10 s, wake_period: 60 s, wake_window: 0.5 s, wake_latency: 0.2 s, rescan: 611.7
    s}
power: {sleep: 0 W, tx_per_byte: 0.001 J, rx_per_byte: 0.001 J, pan_per_degree: 0.1 J}
failures: {mtbf: 9000 s}
events:
- at: 122.83066848672479 s
  for: 0.001660800487632347 s
  obstruct:
    points:
    - {x: 88.92653917651678 m, y: 92.91911955233542 m}
    - {x: 61.89518276133473 m, y: 11.268401485085022 m}
- at: 128.00523821841568 s
  add_targets: {count: 3, k: 1}
- at: 4.008906091286038 s
  require:
    ids: [t4, t4]
    k: 1
- at: 554.045489973056 s
  for: 167.83965619203977 s
  fail: {fraction: 0.06767079005855248, among: active}
