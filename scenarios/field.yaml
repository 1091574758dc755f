# Too few cameras, and new targets that turn up. So vsnsim warns that some cannot get their k.
# A watching camera notices new targets in its own pan at once. The rest are found by the hourly
# survey, which briefly takes every camera off its pan.
duration: 12 h
area: [200 m, 200 m]

cameras:
  count: 40
  range: 35 m

targets:
  count: 30
  k: [1, 2, 3]                # dealt in turn

sink:
  algorithm: rviqp            # spreads the shortfall evenly among targets of equal k

radio:
  range: 60 m

protocol:
  rescan: 1 h

events:
  - {at: 2.5 h, add_targets: {count: 15}}
  - {at: 5.5 h, add_targets: {list: [{id: convoy, x: 60, y: 140, k: 3}]}, for: 2 h}
  - {at: 9 h, add_cameras: {count: 20}}       # reinforcements

service:
  min_di: 0.7
