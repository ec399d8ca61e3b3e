# Table 2.6 of Piriou's thesis: the load moves from P0 to the pair, and then to one pump of the pair.
model: load_sharing.yaml
steps:
  - {event: fail P0, expect: state(P1) == W1 and state(P2) == W1}
  - {event: fail P1, expect: state(P1) == F2 and state(P2) == W2 and not failed(no_pumping)}
  - {event: fail P2, expect: failed(no_pumping)}
  - {event: repair P1, expect: state(P1) == W2 and not failed(no_pumping)}
