name: Two pumps on one power supply
horizon: 1

parameters: {p_pump: 0.05, p_power: 0.002}

components:
  valve: {probability: 0.001}
  pump_a: {probability: p_pump}
  pump_b: {probability: p_pump}
  power: {probability: p_power}

gates:
  no_flow: {or: [valve, both_trains]}
  both_trains: {and: [train_a, train_b]}
  train_a: {or: [pump_a, power]}
  train_b: {or: [pump_b, power]}
