# Fixed cameras, panning cameras and repeaters in one network. The scouts' and repeaters' powers are
# made up: put your own in. Scouts face where they landed, so vsnsim warns that some targets cannot
# get their k. Try `vsnsim sweep mixed.yaml --vary hardware.scout.range=30,50,70`.
duration: 24 h
area: [400 m, 300 m]

hardware:                     # a key that a type leaves out takes the scenario's value
  dome:                       # eight pans, at the default powers of Panoptes
    range: 80 m
    battery: 120 Wh
  scout:
    range: 50 m
    pans: 1                   # fixed: it has no motor
    fov: 70 deg
    bearing: random           # as it happened to land
    scan_time: 1 s
    radio_range: 70 m         # a link needs both ends in range
    battery: 30 Wh
    power: {active: 0.9 W, idle: 0.3 W, sleep: 1 mW}
    failures: {mtbf: 300 h}
  repeater:
    camera: false             # it only relays
    battery: 30 Wh
    power: {idle: 0.15 W, sleep: 1 mW}

cameras:
  count: 60
  type: [scout, scout, dome]  # dealt in turn: 40 scouts and 20 domes
  list:                       # a camera's own keys come before its type's
    - {id: gate, x: 160, y: 10, type: scout, bearing: E, range: 70 m, battery: unlimited}
    - {id: mast-west, x: 100, y: 150, type: repeater}
    - {id: mast-east, x: 300, y: 150, type: repeater}

targets:
  count: 20
  k: [1, 1, 2]
  list:
    - {id: entrance, x: 205, y: 5, k: 1}

sink:
  algorithm: iqp              # of the plans with the best coverage, the one of fewest watts

radio:
  range: 110 m                # of the sink, and of every node without a radio_range

sources:                      # for parameters.tex; see docs/publishing.md
  hardware.scout.power: {assumed: made up for this example}   # or `measured`, or `cited`
  hardware.repeater.power: {assumed: made up for this example}
