format: 1
model: ../inputs/standby_latest.yaml
set:
  gamma: '0.05'
steps:
- fail A
- event: repair A
  expect: not failed(system)
