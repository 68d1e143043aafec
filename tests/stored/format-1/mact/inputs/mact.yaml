report: mact
document: {note: The data are simulated.}
data: data/mact-survey-simulated.csv
