format: 1
description: A minimal cut sequence of system
model: ../inputs/standby_latest.yaml
steps:
- event: fail A
  outcomes:
    B: F2
  expect: failed(system)
