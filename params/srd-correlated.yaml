# The example's shipments, with elemental errors that several of them share.
report: srd
document:
  note: The shipments are simulated, and the shared errors are invented.
data: data/srd-trickle-simulated.csv
errors: {data: data/srd-errors-simulated.csv}
units: kg
