# The simulation that Piepel & Cooley (2002) call for in Section 6.6.
report: uti
confidence_study:
  levels: [95%, 99%]
  runs: 20000
