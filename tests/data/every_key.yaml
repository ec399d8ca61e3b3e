# Every kind of mapping in the format, for test_schema.py. It describes no real system.
format: 1
name: Every key
description: Not a real system
time_unit: h
horizon: 1 year
top: plant
demand: {every: 12 h, values: [80, 60]}
storage: {size: 100 * 5 h, initial: 50%}
downtime_cost: 1000/day
shortfall_cost: 2
discount_rate: 5%
acknowledge: [nothing reads the gate]
parameters:
  lam: 1e-4
  share: {law: beta, a: 1, b: 9}
processes:
  pump:
    modes: {0: [S, F0], 1: [W, F]}
    failed: [F0, F]
    parameters: {own: lam}
    initial: {W: 0.9, F: 0.1}
    transitions: {W -> F: own, F -> W: {law: fixed, value: 8 h, clock: mend}, F0 -> S: {law: fixed, value: 8 h, clock: mend}}
    transfers: {S -> F: share}
  lamp:
    states: [lit, dark]
    failed: [dark]
    initial: lit
    inputs: [supply]
    transitions: {lit -> dark: {rate: 2/year, when: not failed(supply), restart: true}, dark -> lit: {at_once: failed(supply)}}
machines:
  relay:
    inputs: [main]
    states: {idle: [0], backup: [1]}
    initial: idle
    transitions:
      - idle -> backup: failed(main)
subsystems:
  train:
    description: A motor and its supply
    parameters: {life: 2 years}
    inputs: [power]
    top: lost
    components: {motor: {mttf: life}}
    gates: {lost: {series: [motor, power]}}
components:
  a: {failure_rate: 120 FIT, repair_rate: 0.1, probability: 1%, description: First, capacity: 100, capital_cost: 900}
  b: {mtbf: 5 years, mttr: 8 h, standby_failure_rate: 1e-5, standby_hidden: 10%, standby_repair_rate: 0.1, demand_failure: 2%, capacity: 100}
  c: {time_to_failure: {law: weibull, shape: 2, mean: 900, location: 10}, time_to_repair: 8 h, initial: W}
  d: {time_to_failure: {law: gamma, shape: 2, scale: 90}, time_to_repair: {law: lognormal, median: 8, sd: 2}}
  e: {time_to_failure: {law: normal, mean: 90, sd: 9}, time_to_repair: {law: uniform, low: 1, high: 2}}
  f: {time_to_failure: {law: exponential, mean: 90}, time_to_repair: {law: triangular, low: 1, mode: 2, high: 4}}
  p: {process: pump, parameters: {own: 2 * lam}, capacity: {W: 5}}
  q: {process: lamp, inputs: {supply: a}, group: lamps}
  U: {count: 3, mttf: 100}
  M:
    count: 2
    time_to_failure: {law: weibull, shape: 2, scale: 2 years}
    mttr: 8 h
    crew: fitters
    part: seals
    priority: 1
    stops_when: failed(a)
    repair_restores: 50%
    kijima: 1
    hidden: 40%
    repair_cost: 300
    maintenance:
      - {every: 1 year, stagger: true, takes: 8 h, restores: 80%, coverage: 90%, crew: fitters, part: seals, unless: failed(b)}
      - {at_age: 2 years, cost: 70}
    test: {every: 1 month, first: 1 week, takes: 1 h, coverage: 70%, crew: fitters, unless: failed(a), cost: 20}
  T: {subsystem: train, count: 2, inputs: {power: a}, parameters: {life: 1 year}, capacity: 40}
gates:
  plant: {need: 1, of: [T, pair, ring]}
  pair: {and: [a, b]}
  either: {or: {c: 1, d: 1}}
  both: {parallel: [p, lamps]}
  vote: {at_least: 2, of: [U]}
  few: {at_most: 1, of: [c, d]}
  late: {grace: 15 min, of: pair}
  motors: {and: [M]}
  never: {constant: false}
  order: {pand: [e, f], exclusive: true}
  ring: {network: [s -- c -- t, s -> d -> t], junctions: [s, t], from: s, to: [t], capacity: 30}
  shock: {fdep: a, dependents: [e], probability: 10%}
switches:
  s1: {strategy: latest, units: [U], need: 2, controller: a, delay: 10 s}
  s2: {machine: relay, inputs: [a], outputs: [p]}
crews: {fitters: {size: 2, delay: 2 h, preemptive: true, cost: 80/h}}
stocks: {seals: {count: 2, reorder_at: 0, order_size: 2, lead_time: 6 weeks, cost: 50, holding_cost: 5/year, order_cost: 10}}
common_causes:
  design: {of: [U], beta: 5%, beta_detected: 2%}
  site: {of: [U], mgl: [0.1, 0.3]}
  batch: {of: [U], alpha: [0.95, 0.04, 0.01], staggered: true}
  flood: {of: [M], rate: 1e-6}
triggers: [a -> b]
targets: {dark: state(q) == dark, weak: capacity(p) < 5}
