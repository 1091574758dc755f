# Collisions on a shared radio channel. A hangar keeps two cameras from hearing each other, so their
# pictures collide at the sink. Try `--set obstacles.0.radio=clear` or `--set radio.capture=false`.
duration: 1 h
area: [200 m, 100 m]

cameras:
  range: 40 m
  list:
    - {id: west, x: 60, y: 60}
    - {id: east, x: 140, y: 60}

targets:
  list:
    - {id: gate, x: 30, y: 65}
    - {id: apron, x: 170, y: 65}

obstacles:
  - {points: [[85, 45], [115, 45], [115, 90], [85, 90]], radio: blocked}

sink:
  position: [100, 10]

radio:
  range: 100 m
  bitrate: 1 Mbit/s
  access: csma                      # 802.11 DCF; with `ideal`, frames never meet
  capture: true                     # a frame can outlast one that starts during it

pictures:
  size: 20 kB                       # 20 frames, and the picture needs them all
  every: 1 min
  phases: {west: 0 s, east: 0 s}    # the worst case; without this line they seldom meet
