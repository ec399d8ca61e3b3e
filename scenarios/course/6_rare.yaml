name: Three channels in parallel
time_unit: h
horizon: 1000

parameters: {lam: 5e-3}

components:
  A: &channel {failure_rate: lam, repair_rate: 0.1}
  B: *channel
  C: *channel

gates:
  all_lost: {and: [A, B, C]}
