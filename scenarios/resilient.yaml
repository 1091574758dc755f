# Backup routes, listening spares and a second gateway. This network is built to survive faults.
# To see what each of them buys, run:
#   vsnsim sweep resilient.yaml --vary sink.router=tree,redundant --vary sink.standby=0,1
duration: 12 h
area: [400 m, 400 m]

cameras:
  count: 70
  range: 80 m

targets:
  count: 16
  k: [1, 2]

sink:
  position: [60, 60]
  algorithm: iqp
  router: redundant         # a camera that loses its parent fails over by itself
  standby: 1                # one spare listens for each target, so it need not wait for a roll call
  gateways:                 # wired to the sink, and on mains power
    - {id: far-corner, position: [340, 340]}

protocol:
  orphan: sleep             # a camera that no roll call reaches saves its charge until one does

radio:
  range: 100 m

failures:
  mtbf: 20 h
  repair: 2 h

events:
  - {at: 6 h, sink_outage: {gateway: far-corner}, for: 30 min}

service:
  min_di: 0.95
