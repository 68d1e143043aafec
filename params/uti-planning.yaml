# Sampling plans for assumed standard deviations, on the log scale. No data are needed.
report: uti
document:
  note: The standard deviations and costs are invented, as an example.
method: generalized
planning:
  time_sd: 0.25
  sample_sd: 0.10
  analysis_sd: 0.20
  model_sd: 0.20
  model_df: 40
  times: [10, 20, 30]
  samples: [1, 2]
  analyses: [1, 2]
  cheapest:
    margin: 1.2           # ln(limit) minus the expected mean
    time_cost: 500
    sample_cost: 200
    analysis_cost: 100
    chance: 90%           # of demonstrating compliance
