# Jamming on lossy links. Shadowing makes each link different, and different in each direction.
# Watch seen coverage stay up while delivered coverage falls.
duration: 6 h
area: [400 m, 400 m]

cameras:
  count: 100
  range: 60 m

targets:
  count: 24
  k: [1, 2, 3]

sink:
  position: [0, 200]          # at the edge, so that routes are long
  algorithm: iqp

radio:
  model: shadowing
  range: 80 m                 # half of the frames arrive at this distance

protocol:
  heartbeat: 10 s
  wake_period: 2 min

events:
  - {at: 1 h, jam: {center: [150, 200], radius: 70 m}, for: 1 h}        # in the way of most routes
  - {at: 3 h, jam: {center: [320, 100], radius: 80 m}, for: 90 min}     # two jammers that overlap
  - {at: 3.5 h, jam: {center: [300, 220], radius: 80 m}, for: 30 min}
