"""The Figaro 0 text that KB3 and RiskSpectrum ModelBuilder export for a BDMP."""
