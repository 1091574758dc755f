# Indoor walls, and rooms that need different numbers of cameras. The cameras are on mains power,
# so the faults here are smoke, a stuck motor and a sink that restarts.
duration: 12 h
area: [60 m, 30 m]

cameras:
  count: 50
  distribution: grid
  range: 14 m

targets:
  list:
    - {id: server-rack, x: 6, y: 24, k: 3}      # the server room matters most
    - {id: server-door, x: 14, y: 19, k: 3}
    - {id: exam-safe, x: 48, y: 25, k: 3}
    - {id: office-desk, x: 55, y: 20, k: 2}
    - {id: lab-bench, x: 26, y: 25, k: 2}
    - {id: lab-store, x: 36, y: 21, k: 2}
    - {id: entrance, x: 1, y: 14, k: 2}
    - {id: corridor, x: 31, y: 14}              # k is 1 unless given
    - {id: back-door, x: 59, y: 14, k: 2}
    - {id: classroom-a, x: 13, y: 5}
    - {id: classroom-b, x: 44, y: 6}

obstacles:                                      # walls block sight, but not radio
  - {id: north-corridor-wall, points: [[0, 18], [60, 18]]}
  - {id: south-corridor-wall, points: [[0, 12], [60, 12]]}
  - {id: server-room-wall, points: [[18, 18], [18, 30]]}
  - {id: office-wall, points: [[42, 18], [42, 30]]}
  - {id: classroom-wall, points: [[30, 0], [30, 12]]}
  - {id: pillar, points: [[19, 4], [20, 4], [20, 5], [19, 5]]}    # three points or more are solid

sink:
  algorithm: piqp                               # favours the targets of high k

radio:
  range: 15 m

protocol:
  wake: on_demand                               # the sink can wake a spare at once
  rescan: 100 min                               # finds the views that return when smoke clears

events:
  - {at: 2 h, obstruct: {id: smoke, points: [[27, 23], [34, 23], [34, 26], [27, 26]]}, for: 1 h}
  - {at: 4 h, stick: {count: 3, among: active}}
  - {at: 6 h, require: {ids: [classroom-a], k: 3}, for: 3 h}      # an examination
  - {at: 7 h, fail: {count: 2, pick: critical}, for: 2 h}
  - {at: 10 h, sink_outage: {}, for: 10 min}
