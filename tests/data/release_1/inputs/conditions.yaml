# Every kind of condition.
horizon: 100
top: both
components:
  A: {mttf: 100, mttr: 10}
  B: {mttf: 150, mttr: 10}
gates:
  both: {and: [A, B]}
switches:
  S: {strategy: earliest, units: [A, B]}
targets:
  odd: failed(A) and not required(B) or mode(B) == 1 and state(B) == F2
  never: "false"
