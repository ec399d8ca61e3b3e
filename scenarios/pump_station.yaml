# The components are the rows of a table, as a spreadsheet saves it. The figures are invented.
format: 1
name: A pump station from its equipment list
horizon: 1 year

equipment: pump_station.tsv

gates:
  pumping: {need: 3, of: [pumps]}
  power: {parallel: [feeders]}
  station: {series: [power, pumping, XV-301]}
