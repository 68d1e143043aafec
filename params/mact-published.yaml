# With no data, the report regenerates the tables of Cole (2002) and its attachment.
report: mact
