description: Two pumps fail with one seal in stock, and later the filter clogs
model: ../water_works.yaml
horizon: 144 h
steps:
  - {at: 14 h, event: fail P.1}
  - {at: 24 h, event: fail P.2, expect: capacity(supply) == 50}
  - {at: 54 h, event: repair P.1}
  - {at: 86 h, event: deliver seals}
  - {at: 92 h, event: repair P.2, expect: capacity(supply) >= 120}
  - {at: 96 h, event: deliver seals}
  - {at: 120 h, event: "filter: clean -> clogged"}
