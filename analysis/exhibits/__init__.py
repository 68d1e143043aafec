"""Results as tables, figures and findings: a package for each report, and one shared style."""
