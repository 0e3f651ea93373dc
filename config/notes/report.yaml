# What is known of each number outside its band. docs/reproduction.md gives the form of a note.
- item: report_table_1
  column: ADMM optgap
  note: >-
    The report says that ADMM stops on a change of 1e-10 between steps, and ours does. That leaves a
    larger gap than the report prints.

- item: report_table_1
  column: "* optgap|* violation"
  note: Both runs meet the relative tolerance of 1e-10. How far under it they end is up to the last step.

- item: report_table_1
  column: "* rel. error"
  verdict: better
  note: >-
    The report measures errors from Mosek's solution, so they include Mosek's own. Ours are from the
    planted solution.

- item: report_table_1
  verdict: better
  note: Errors at the level of the solvers' tolerances, on another instance.
