# Once A has failed, the switch flips for ever.
horizon: 100
machines:
  flip:
    inputs: [x]
    states: {up: [1], down: [0]}
    transitions:
      - up -> down: failed(x)
      - down -> up: failed(x)
components:
  A: {failure_rate: 0.1}
  B: {failure_rate: 0.1}
gates:
  top: {and: [A, B]}
switches:
  S: {machine: flip, inputs: [A], outputs: [B]}
targets:
  odd: not required(B) and (mode(A) == 1 or state(S) == down)
