# Three compressor trains of 50% feed a pipeline, whose linepack is the storage. The figures are invented.
# Try: gbdmp simulate gas_plant.yaml --details
# Does a second spare rotor pay? gbdmp compare gas_plant.yaml gas_plant_two_spares.yaml
name: Gas plant
horizon: 15 years
parameters: {spares: 1}
demand: 100                     # tonnes an hour
storage: {size: 600}            # tonnes
shortfall_cost: 300             # for each tonne
discount_rate: 6%
crews:
  fitters: {size: 1, delay: 4 h, cost: 150/h}
stocks:
  rotors: {count: spares, lead_time: 6 months, cost: 250000, holding_cost: 25000/year}
subsystems:
  train:
    top: lost
    components:
      compressor:
        capacity: 50
        time_to_failure: {law: weibull, shape: 2.2, scale: 4 years}
        time_to_repair: {law: lognormal, mean: 5 days, error_factor: 2}
        crew: fitters
        part: rotors
        maintenance: {every: 3 years, takes: 10 days, stagger: true, crew: fitters, cost: 90000}
        capital_cost: 4e6
        repair_cost: 60000
      motor: {mttf: 1 year, mttr: 20 h, crew: fitters, priority: 1, repair_cost: 4000}
    gates:
      lost: {series: [compressor, motor]}
components:
  T: {subsystem: train, count: 3}
  inlet: {mttf: 3 years, mttr: 10 h, repair_cost: 2000, description: Inlet separator}
gates:
  trains: {parallel: [T]}
  plant: {series: [inlet, trains]}
