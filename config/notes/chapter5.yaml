# What is known of each number outside its band. docs/reproduction.md gives the form of a note.
- item: table_5_1
  note: &near_the_start >-
    One random instance, whose start is already close to the target. At n = 300, Grad took 368 to 615
    iterations on 20 other instances with K = 300, and 30 to 126 with K = 600. All four methods move
    together.

- item: table_5_1
  verdict: better
  note: *near_the_start

- item: table_5_2
  row: tau=2.5 *
  column: FaMSA *|FaMSA-s *|Grad *
  verdict: better
  note: >-
    No merit: both runs diverge, at one rate. The thesis's values are a constant factor above ours.
    For FaMSA-s that is 2.75, which follows if it scores one subproblem's point and not their mean.

- item: table_5_2
  row: tau=2.5 k=20|tau=2.5 k=40
  verdict: better
  note: The step is past what the theorems allow, and the first iterates overshoot in both runs.

- item: table_5_2|figure_5_2
  verdict: better
  note: The thesis's objectives stall or rise as a run goes on, where ours keep falling.
