name: chaos-9539
seed: 9539
duration: 2103 s
area: [100 m, 100 m]
cameras: {count: 20, distribution: grid, range: 31.967194209302846 m, pans: 4, fov: 130 deg, scan_time: 3
    s}
targets: {count: 4, k: 1}
sink:
  position: {x: 55.00246001900826 m, y: 50.11800416246386 m}
  algorithm: refine
  compute_time: 7 s
radio: {range: 25.38822536368361 m}
protocol: {missed: 2, wake: on_demand, wake_period: 60 s, wake_latency: 0 s}
failures: {mtbf: 9000 s}
events:
- at: 128.01543079607438 s
  for: 561.0975078123276 s
  fail: {fraction: 0.6878284182261453, among: relays}
- at: 63.01466816760027 s
  fail: {count: 1, among: relays, pick: critical}
- at: 123.01107874321792 s
  for: 5 s
  fail: {count: 1, among: relays, pick: critical}
- at: 646.7026440475303 s
  for: 0.0068404045947314755 s
  add_cameras: {count: 4}
- at: 877.3042796890969 s
  for: 0.004523761394279936 s
  fail:
    center: {x: 8.598412355424678 m, y: 37.161918925103286 m}
    radius: 29.553201933305445 m
