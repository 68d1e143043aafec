report: waps
document: {note: The data are simulated.}
data: data/uti-boron-simulated.csv
columns: {batch: time}
responses:
  boron: {preset: waps-boron, transform: already_ln, model_sd: 0.2, model_df: 40}
