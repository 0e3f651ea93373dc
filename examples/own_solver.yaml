# Adds a solver to two experiments. It then has rows in Tables 2.2 and 2.4, and a panel in the
# phase transition:
#   snakemake table_2_4 phase_transition --cores 8 --configfile examples/own_solver.yaml
experiments:
  small:
    methods:
      SoftImpute: &soft_impute {method: "examples.soft_impute:soft_impute", iterations: 300}
  phase:
    methods:
      SoftImpute: *soft_impute
