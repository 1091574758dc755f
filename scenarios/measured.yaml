# Radio links that were measured, where distance says little. Positions decide only what is seen.
# With a k7 trace or a table of from, to and delivery, replace `list` with `file: links.csv`.
duration: 2 h

cameras:
  range: 20 m
  list:
    - {id: door, x: 10, y: 0}
    - {id: stairs, x: 25, y: 10}
    - {id: lift, x: 25, y: -10}
    - {id: cellar, x: 15, y: -25}

targets:
  list:
    - {id: entrance, x: 0, y: 5}
    - {id: landing, x: 40, y: 15}
    - {id: boiler, x: 10, y: -40}

sink:
  position: [0, 0]

radio:
  model: measured
  nodes: {sink: root}                           # what the measurements call the sink
  list:                                         # each direction has its own line
    - {from: root, to: door, delivery: 99%}
    - {from: door, to: root, delivery: 98%}
    - {from: door, to: stairs, delivery: 95%}
    - {from: stairs, to: door, delivery: 90%}
    - {from: door, to: lift, delivery: 92%}
    - {from: lift, to: door, delivery: 97%}
    - {from: stairs, to: cellar, delivery: 70%}
    - {from: cellar, to: stairs, delivery: 55%}
    - {from: lift, to: cellar, delivery: 96%}
    - {from: cellar, to: lift, delivery: 94%}

protocol:
  wake: on_demand

events:                                         # the lift is then woken to relay for the cellar
  - {at: 1 h, fail: {ids: [stairs]}, for: 30 min}
