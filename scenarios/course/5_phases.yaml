name: Two pumps and a peak in demand
time_unit: h
horizon: 8760

parameters: {lam: 1e-3, stress: 4}

processes:
  pump:
    modes: {0: [off, broken0], 1: [slow, broken1], 2: [fast, broken2]}
    failed: [broken0, broken1, broken2]
    transitions:
      slow -> broken1: lam
      fast -> broken2: stress * lam
      broken1 -> slow: 0.1
      broken2 -> fast: 0.1
  load:
    states: [quiet, peak]
    transitions: {quiet -> peak: 1/80, peak -> quiet: 1/20}

machines:
  follower:
    inputs: [phase]
    states: {one_pump: [1, 0], two_pumps: [0, 1]}
    transitions:
      - one_pump -> two_pumps: state(phase) == peak
      - two_pumps -> one_pump: state(phase) == quiet

components:
  P1: {process: pump}
  P2: {process: pump}
  demand: {process: load}

gates:
  shortfall: {and: [when_quiet, at_peak]}
  when_quiet: {and: [P1, P2]}
  at_peak: {or: {P1: 2, P2: 2}}

switches:
  duty: {machine: follower, inputs: [demand], outputs: [when_quiet, at_peak]}
