# A network with no planner. The cameras choose their own pans and routes, so they cover for the
# dead even while the sink is down. Try it with `--strategy central` too.
duration: 3 h
area: [400 m, 400 m]

cameras:
  count: 100
  range: 60 m

targets:
  count: 24
  k: [1, 2, 3]                # dealt in turn

radio:
  range: 80 m                 # news travels two hops, which should span twice a camera's range

protocol:
  strategy: distributed
  wake_period: 5 min          # sleepers hear of a death at their next window

events:
  - {at: 32 min, fail: {among: active, fraction: 0.2}}      # with the sink up
  - {at: 1 h, sink_outage: {}, for: 1.5 h}
  - {at: 77 min, fail: {among: active, fraction: 0.3}}      # and with it down: watch seen coverage
