format: 1
description: History 3 of seed 7
model: ../inputs/standby_latest.yaml
horizon: 1000.0
steps:
- event: fail A
  at: 650.27185611687
  outcomes:
    B: F2
  expect: failed(system)
- event: repair B
  at: 652.414501590969
  expect: not failed(system)
- event: repair A
  at: 676.8571688028105
- event: fail A
  at: 856.3167220147287
- event: repair A
  at: 876.0165092157201
- event: fail B
  at: 908.2830877627491
  outcomes:
    A: F2
  expect: failed(system)
- event: repair B
  at: 913.4543280116915
  expect: not failed(system)
- event: repair A
  at: 928.3120486132834
  expect: not failed(system)
