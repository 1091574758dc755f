# Wear, storms and a log of outages. Cameras wear out, storms strike whole neighbourhoods, and the
# log replays known outages. `vsnsim survive outages.yaml --faults 2` finds the worst two losses.
duration: 24 h
area: [400 m, 400 m]

cameras:
  count: 90                   # named c0 to c89
  range: 60 m

targets:
  count: 20
  k: [1, 2]

sink:
  position: [200, 200]
  gateways:
    - {id: north, position: [200, 380]}

radio:
  range: 75 m

failures:                     # any mix of these three
  mtbf: 200 h                 # each camera by itself
  repair: 6 h
  regional:
    every: 4 h                # on average, somewhere in `area`
    radius: 70 m
    chance: 80%               # for each camera inside
    repair: 2 h               # on average, for each camera
  list:                       # or `file: outages.csv`, with these columns; it may hold dates
    - {id: c7, down: 2 h, up: 5 h}
    - {id: north, down: 8 h, up: 11 h}
    - {id: sink, down: 15 h, up: 15h10m}
    - {id: c31, down: 20 h}   # never back
