# Make the batteries last. `endure` gives up coverage above the service level, and takes turns
# among cameras and relays by their charge. To see what that gains, run:
#   vsnsim compare endure.yaml --algorithms iqp,endure --bound
duration: 60 h
area: [400 m, 400 m]

cameras:
  count: 80
  range: 80 m
  battery: {min: 48 Wh, max: 72 Wh}

targets:
  count: 18
  k: [1, 2, 3]

sink:
  algorithm:
    name: endure
    margin: 0.02            # aims this far above min_di, so that a small loss does not breach it
    floor: 0                # 1 keeps a camera on every target while it can
    use_charge: true        # false holds the same level blind to charge, as a baseline

radio:
  range: 100 m

failures:
  mtbf: 300 h

service:
  min_di: 0.8               # the level to hold
  grace: 30 min             # a shorter dip does not end the lifetime
