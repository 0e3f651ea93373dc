# Comparable numbers that are no evidence of a reproduction. Patterns are as in config/notes.

# A number that another table has too counts there alone.
- {item: table_2_3, column: FPC2 NS, repeats: table_2_2}
- {item: table_2_4, column: SDP *, row: "* r=[1-6]", repeats: table_2_2}
- {item: table_3_3|table_3_4|table_3_5, column: IHTr *|IHTMSr *|FPCAr *, repeats: table_3_2}
- {item: table_3_6, row: "* rank=3", repeats: table_3_2}
- {item: table_3_6, column: IHT *, repeats: table_3_3}
- {item: table_3_6, column: IHTMS *, repeats: table_3_4}
- {item: table_3_6, column: FPCA *, repeats: table_3_5}
- item: alm_table_4_1
  column: &in_the_thesis FALM *|FISTA *|ALM *|ISTA *|SALSA *|SADAL *
  repeats: table_4_1
- {item: alm_table_4_2, column: *in_the_thesis, repeats: table_4_2}
- {item: figure_5_2, repeats: table_5_2}

# These could not have come out otherwise. `at` and `under` must hold for both values.
- {item: table_5_1, column: "* iterations", at: 500, why: Both runs are at the limit of iterations.}
- {item: table_5_1, column: "* rel. error", under: 1.0e-6, why: &stopped Both values are under the stopping threshold.}
- {item: report_table_1, column: ALM-* violation|ALM-* optgap, under: 1.0e-10, why: *stopped}
- {item: table_3_6, row: "* rank=[12]", why: No matrix of the given rank is near the true one.}
