# With no data, the report regenerates the tables of Bryan, Piepel & Simpson (1996).
report: waps
