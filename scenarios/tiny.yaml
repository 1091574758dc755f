# Five cameras and one failure, small enough to work out by hand. docs/example.md does so.
duration: 1 h

cameras:
  range: 10 m
  list:
    - {id: hub, x: 10, y: 0}                    # the only camera that the sink can hear
    - {id: first, x: 20, y: 0}                  # sees the gate in pan 1
    - {id: spare, x: 18, y: 8}                  # sees the gate in pan 7
    - {id: weak, x: 10, y: -10, battery: 3 Wh}  # alone in sight of the well, in pan 6
    - {id: lost, x: 60, y: 0}                   # out of radio reach, which gets a warning

targets:
  list:
    - {id: gate, x: 23, y: 6}
    - {id: well, x: 12, y: -17}

sink:
  position: [0, 0]

radio:
  range: 12 m

# record:                 # each change of these cameras' power, in camera_power.csv. To draw one:
#   power: [spare, weak]  # vsnsim power results/tiny --camera spare

events:
  - {at: 1000 s, fail: {ids: [first]}}
