# Three pumps that wear, of which two are needed, with one fitter and a few seals. The data are made up.
name: Maintained pumps
horizon: 10 years
parameters: {fitters: 1, seals: 2}
crews:
  team: {size: fitters, delay: 2 h}
stocks:
  store: {count: seals, lead_time: 6 weeks}
components:
  P:
    count: 3
    time_to_failure: {law: weibull, shape: 1.8, scale: 2 years}
    time_to_repair: {law: lognormal, mean: 24 h, error_factor: 3}
    crew: team
    part: store
    maintenance:
      every: 1 year
      stagger: true
      takes: 72 h
      restores: 80%
      crew: team
      unless: failed(any_pump)
gates:
  plant: {need: 2, of: [P]}
  any_pump: {or: [P]}
top: plant
