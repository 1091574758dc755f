# Pictures sent over many hops. Cameras along a 600 m quay share one channel to a sink at its west
# end. How often can they send, before fresh coverage falls? docs/pictures.md works it out.
name: pictures
seed: 1
duration: 1 h
area: [600 m, 120 m]

cameras: {count: 45, distribution: grid, range: 60 m}
targets: {count: 20, k: 1}

sink:
  position: [0, 60]
  # gateways: [{id: east, position: [600, 60]}]     # a second way out

radio:
  range: 110 m
  bitrate: 1 Mbit/s
  access: csma             # frames contend and collide; with `ideal` they only queue
  queue: 100               # frames of pictures at one camera

pictures:
  size: 20 kB              # 20 frames, and the picture needs them all
  every: 30 s              # each watcher has a random phase
  deadline: 90 s           # an older picture is late, and no longer counts as fresh
  resend: true             # a hop keeps trying a frame until then
  method: fast             # `frames` puts every frame on the air

power: {tx_per_byte: 2 uJ, rx_per_byte: 1 uJ}
