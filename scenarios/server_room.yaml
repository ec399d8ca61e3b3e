# Groups, a subsystem, a standby unit and a network in one small study. The data are made up.
name: Server room
horizon: 1 year

subsystems:
  chiller:
    inputs: [power]
    top: lost
    components:
      compressor: {mttf: 4 years, mttr: 48 h}
      pump: {mttf: 3 years, mttr: 12 h}
    gates:
      lost: {series: [compressor, pump, power]}

components:
  grid: {mttf: 1 year, mttr: 4 h}
  diesel: {mttf: 1000 h, mttr: 24 h, demand_failure: 2%}
  UPS: {count: 2, mttf: 10 years, mttr: 8 h}
  PDU: {count: 2, mttf: 30 years, mttr: 6 h}
  tie: {mttf: 50 years, mttr: 6 h}
  CH: {subsystem: chiller, count: 3, inputs: {power: mains}}
  server: {count: 200, mttf: 5 years, mttr: 24 h}

gates:
  service: {series: [mains, feed, cooling, computing]}
  mains: {parallel: [grid, diesel]}
  feed:
    network: [inlet -> UPS.1 -> a -- PDU.1 -- racks, inlet -> UPS.2 -> b -- PDU.2 -- racks, a -- tie -- b]
    junctions: [inlet, a, b, racks]
    from: inlet
    to: racks
  cooling: {need: 2, of: [CH]}
  computing: {need: 195, of: [server]}

switches:
  transfer: {strategy: earliest, units: [grid, diesel]}
