# Two of three pumping trains are needed, and all hang on one busbar. The figures are invented.
# Try: gbdmp solve three_trains.yaml --set trains=4
format: 1
name: Pumping trains on one busbar
horizon: 1 year

parameters: {trains: 3, pump_life: 2 years}

subsystems:
  train:
    inputs: [power]
    components:
      pump: {mttf: pump_life, mttr: 3 days}
      filter: {count: 2, mttf: 6 months, mttr: 4 h}
    gates:
      filters: {parallel: [filter]}
      lost: {series: [power, filters, pump]}

components:
  bus: {mttf: 20 years, mttr: 12 h, description: Main busbar}
  T: {subsystem: train, count: trains, inputs: {power: bus}}

gates:
  plant: {need: 2, of: [T]}
