# With nothing else, the report regenerates the tables and figures of Hessling & Uhlmann (2015).
report: wilks
