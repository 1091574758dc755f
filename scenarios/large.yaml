# Six hundred cameras, with each failure planned for locally. Try `--set sink.scope=whole`: coverage
# is about the same, and each plan is for the whole network. In so large a random field a few
# targets have fewer than k cameras in sight, and vsnsim warns of them.
duration: 6 h
area: [730 m, 730 m]

cameras:
  count: 600
  range: 42 m

targets:
  count: 300
  k: [1, 2, 3]

sink:
  algorithm: gq               # ilp, iqp, gfg and refine can plan locally too
  scope: local                # pans and routes far from a change are left as they are

radio:
  range: 60 m

failures:
  mtbf: 200 h                 # three an hour
  repair: 2 h
