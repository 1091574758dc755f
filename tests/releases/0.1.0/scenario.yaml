# Uses most of what format 1 can say, in a network small enough to store.
name: released
duration: 40 min
area: [100, 100]
cameras: {count: 12, range: 40, battery: {min: 2 Wh, max: 4 Wh}}
targets: {count: 5, k: [1, 2]}
obstacles: [{id: wall, points: [[20, 20], [20, 45]]}]
radio: {range: 45}
power: {tx_per_byte: 1 mJ, pan_per_degree: 0.01 J}
failures: {mtbf: 5 h, repair: 10 min}
events:
  - {at: 400, fail: {count: 1, pick: busiest}}
  - {at: 700, jam: {center: [80, 80], radius: 30}, for: 200}
  - {at: 1300, sink_outage: {}, for: 100}
service: {min_di: 0.6, grace: 5 min}
