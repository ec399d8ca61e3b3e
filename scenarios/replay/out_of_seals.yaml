description: The third pump fails before the first seal has been replaced
model: ../maintained_pumps.yaml
horizon: 500 h
steps:
  - {at: 100 h, event: fail P.1}
  - {at: 102 h, event: arrive at P.1}
  - {at: 130 h, event: repair P.1}
  - {at: 411 h, event: fail P.2, expect: not failed(plant)}
  - {at: 412 h, event: fail P.3, expect: failed(plant)}
