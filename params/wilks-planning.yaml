# With no data, the report says how many runs a limit needs, and how far it could be trusted.
report: wilks

content: 95%                    # the plan on page one
confidence: 95%
rank: 1

planning:                       # further plans: every combination of these
  content: [95%, 99%]
  rank: [1, 2, 3]
  outputs: [1, 3]               # how many outputs of each run are bounded at once

distributions:                  # any continuous distribution of scipy.stats
  - normal
  - uniform
  - {name: lognorm, shapes: {s: 0.5}}

credible_level: 95%             # content times confidence, for the split with the fewest runs
comparison: {repeats: 2000}     # against deterministic sampling, on two test models
