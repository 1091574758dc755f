# A week on solar panels. The batteries bridge the nights after sunny days, but run out in two dull
# ones, and the cameras start again when the sun returns. See docs/solar.md.
duration: 7 d
area: [120 m, 120 m]

cameras:
  count: 12
  range: 50 m
  battery: 80 Wh                # full at the start. Watching takes 126 Wh a day
  solar: 40 W                   # what a flat panel delivers at 1,000 W/m²
  restart_at: 10%               # an empty camera starts again at this charge
  warm_up: 2 s                  # blind and at active power, before a camera that rested sees
targets: {count: 8, k: 1}

weather:                        # made-up sun. For real sun, put one of these in its place:
  step: 2 h                     #   {file: amsterdam.epw, start: 12-01 00:00}
  irradiance: >                 #   {clear_sky: {lat: 52.3, lon: 4.8}, start: 06-21 00:00}
    0*4 120 320 340 130 0*4
    0*4 100 260 220  90 0*4
    0*4  15  45  50  20 0*4
    0*4  10  30  35  15 0*4
    0*4  60 150 190  70 0*4
    0*4 130 330 350 140 0*4
    0*4 110 300 280 120 0*4

power: {per_wake: 0.5 J}        # each time that a camera leaves sleep
protocol: {heartbeat: 2 min, wake_period: 10 min}
sink: {algorithm: endure}       # try iqp, which uses a camera until it is empty
