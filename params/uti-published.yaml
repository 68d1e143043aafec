# With no data, the report regenerates the tables of Piepel & Cooley (2002).
report: uti
