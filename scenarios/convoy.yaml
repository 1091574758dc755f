# Moving targets, handed on from camera to camera. A convoy crosses the field; see docs/motion.md.
# To see what following it gains: vsnsim compare convoy.yaml --algorithms gq,track --seeds 3
name: convoy
seed: 1
duration: 40 min
area: [600 m, 600 m]

cameras:
  count: 150
  range: 80 m

targets:
  list:
    - {id: headquarters-north, x: 300, y: 420, k: 3}
    - {id: headquarters-south, x: 300, y: 180, k: 3}
    - {id: depot-west, x: 135, y: 320, k: 2}
    - {id: depot-east, x: 465, y: 280, k: 2}
    - id: convoy-front
      k: 2
      path: &road [[30, 90], [170, 200], [260, 290], [400, 330], [470, 450], [570, 520]]
      speed: 4 m/s                      # three minutes from one end to the other
      start: 10 min                     # it waits at the first point, and stays at the last
    - {id: convoy-rear, k: 2, path: *road, speed: 4 m/s, start: 615 s}
    - id: patrol                        # round the northern headquarters, again and again
      path: [[240, 380], [360, 380], [360, 480], [240, 480]]
      speed: 1.4 m/s
      loop: true

obstacles:
  - {id: wall, points: [[300, 290], [360, 307]]}     # beside the road. The sink knows nothing of it

sink:
  position: [280, 320]
  algorithm: track                      # it plans for where the targets will be
  plan_gap: 2 s                         # their news starts no plan sooner than this after the last

radio:
  range: 90 m

protocol:
  wake: on_demand                       # with `scheduled`, track keeps cameras listening instead

events:
  - {at: 11 min, fail: {among: active, center: [230, 260], radius: 70 m}}   # the convoy's watchers
