# Buildings that block sight and weaken radio. Cameras are on the fronts of those round a crossing.
# For a real district, read the buildings from a map: `obstacles: [{file: district.osm}]`.
duration: 2 h

cameras:
  range: 45 m
  list:                                         # within 1 m of a wall, a camera looks out from it
    - {id: hall-corner, x: 49.6, y: 50}
    - {id: hall-south, x: 15, y: 50.3}
    - {id: hall-east, x: 49.8, y: 85}
    - {id: hall-yard, x: 25, y: 62}             # it sees only the courtyard
    - {id: bakery, x: 65, y: 60}
    - {id: bank, x: 95, y: 50.4}
    - {id: depot-north, x: 30, y: 34.5}
    - {id: depot-east, x: 49.7, y: 12}
    - {id: school, x: 65.2, y: 30}
    - {id: playground, x: 100, y: 35}

targets:
  list:
    - {id: crossing, x: 58, y: 44, k: 3}
    - {id: fountain, x: 27, y: 76}
    - {id: cash-machine, x: 100, y: 48}
    - {id: loading-bay, x: 20, y: 38}
    - {id: bus-stop, x: 60, y: 88}
    - {id: swings, x: 102, y: 15}

obstacles:
  - radio: 6 dB                                 # taken once for each shape that a link touches
    shapes:
      - id: hall                                # the second ring is its courtyard
        wkt: POLYGON ((0 50, 50 50, 50 100, 0 100, 0 50), (12 62, 38 62, 38 88, 12 88, 12 62))
      - {id: bakery, wkt: "POLYGON ((65 50, 85 50, 85 100, 65 100, 65 50))"}
      - {id: bank, wkt: "POLYGON ((85 50, 115 50, 115 80, 85 80, 85 50))"}
      - {id: school, wkt: "POLYGON ((65 0, 88 0, 88 35, 65 35, 65 0))"}
  - {id: depot, points: [[0, 0], [50, 0], [50, 35], [0, 35]], radio: blocked}       # sheet metal
  - {id: hedge, points: [[88, 35], [97, 35]]}   # it blocks only sight

sink:
  position: [57, 41]

radio:
  model: shadowing                              # a loss in dB needs it; `blocked` works with disk too
  range: 90 m

protocol:
  wake: on_demand

events:
  - {at: 1 h, fail: {ids: [hall-corner]}, for: 30 min}
