# With no data, the report regenerates the tables of Rose & Scholz (1983).
report: srd
