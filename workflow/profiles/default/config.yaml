# One unreachable source must not stop the steps that do not need it.
keep-going: true
# Outputs are written atomically, so whatever a killed job left can simply be made again.
rerun-incomplete: true
