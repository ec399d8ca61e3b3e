# Two feeds, three diesels of which two are needed, and 15 minutes of battery. The data are made up.
name: Data centre
horizon: 10 years
crews:
  electricians: {size: 1, delay: 2 h}
components:
  feed: {count: 2, failure_rate: 1/year, mttr: 4 h}
  diesel:
    count: 3
    mttf: 1000 h
    demand_failure: 2%
    standby_failure_rate: 0.5/year
    standby_hidden: 100%
    test: {every: 1 month}
    mttr: 24 h
    crew: electricians
gates:
  mains: {parallel: [feed]}
  diesels: {need: 2, of: [diesel]}
  supply: {parallel: [mains, diesels]}
  blackout: {grace: 15 min, of: supply}
switches:
  transfer: {strategy: earliest, units: [mains, diesels], delay: 10 s}
common_causes:
  grid: {of: [feed], beta: 20%}
  fuel: {of: [diesel], beta: 5%}
