# So many likely states that the kernel steps without its cache.
horizon: 20
components:
  c0: &unit {failure_rate: 0.05, repair_rate: 0.2}
  c1: *unit
  c2: *unit
  c3: *unit
  c4: *unit
  c5: *unit
  c6: *unit
  c7: *unit
  c8: *unit
  c9: *unit
  c10: *unit
  c11: *unit
  c12: *unit
  c13: *unit
  c14: *unit
  c15: *unit
  c16: *unit
  c17: *unit
  c18: *unit
  c19: *unit
  c20: *unit
  c21: *unit
  c22: *unit
  c23: *unit
gates:
  top:
    at_least: 8
    of: [c0, c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11, c12, c13, c14, c15, c16, c17, c18, c19, c20, c21, c22, c23]
