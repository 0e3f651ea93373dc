# What is known about each number that differs, or with `verdict: better`, that is better. A scorecard
# line gets the first note whose patterns all match it. A pattern is a glob, or several parted by |.
# `ours: none` matches a missing value. The figures in the notes are from the paper scale, with seed 0.
- item: table_2_3
  column: "* NIM|* RU|* RL"
  note: >-
    Rule (2.4.1) as printed holds almost as soon as rule (2.4.2) does, so the Bregman rounds stop at
    errors of 1e-10 and up. With tol=1e-14, four of five such trials went under 1e-14. The thesis's
    FPC2 takes up to six times as long as its FPC1, so its test was stricter than the printed one.

- item: table_2_2|table_2_4|table_2_5|table_3_*
  ours: none
  note: The thesis's value is from its few recovered trials, and the count in the same row has the verdict.

- item: table_2_2
  column: FPC2 RL
  note: >-
    Our FPC2 stops where FPC1 does, since rule (2.4.1) as printed holds by then. The thesis's runs
    longer, to the bias of the last weight.

- item: table_2_2|table_2_4|table_2_5|table_3_2
  row: "* r=1"
  column: SDP R?
  note: &at_the_tolerance >-
    Our first-order solvers stop close to their tolerance of 1e-8. The last step of an interior
    point method, such as the thesis's SDPT3, often lands far under it.

- item: table_2_2|table_2_4|table_2_5
  column: SDP RL
  note: *at_the_tolerance

- item: table_2_2|table_2_4|table_2_5|table_3_2
  column: SDP RA|SDP RU
  note: >-
    One or two trials set these. On them the matrix of least nuclear norm is near the truth but of
    higher rank, and still counts as recovered. Our limit on iterations is not the cause: of six such
    trials, five kept an error over 1e-4 under five times that limit.

- item: table_2_2|table_2_4|table_2_5
  column: "* RA|* RU"
  note: >-
    The errors of recovered trials have a long tail, up to the threshold of 1e-3. One trial at the
    edge of recovery sets both the largest error and the mean, and our instances are not the thesis's.

- item: table_2_2|table_2_4|table_2_5
  column: "* RL"
  note: The least of very few recovered trials, on other instances than the thesis's.

- item: table_2_2|table_2_4|table_2_5|table_3_2
  verdict: better
  column: "* RA|* RU"
  note: The long tail of the errors. Here the thesis drew the worse trials.

- item: table_2_2|table_2_4|table_2_5
  verdict: better
  column: SDP RL
  note: The least of the errors is that of a solver's luckiest last step.

- item: table_2_6
  row: n=5000 p=597973 r=10
  column: FPCA rel. error
  note: >-
    The stated settings allow 110 iterations, too few at 2.4% sampling. Even if each cut the error by
    the step times the sampling ratio, 5e-3 would be left. With 30 inner iterations for each weight in
    place of 10, ours is 3e-3.

- item: table_2_7
  row: n=1000 *
  column: FPCA rel. error
  note: >-
    The stated step of 1 with 20 inner iterations ends the continuation before it converges. With the
    step of 2 that the thesis states for its easy problems, all three rows are within the band: see
    FPCA-step2.

- item: table_2_7
  column: FPCA rel. error
  note: >-
    One of the five trials is not recovered, and sets the mean; three are near the published value.
    The thesis's Table 2.4 has a failure at this size too.

- item: table_2_8|table_2_9
  column: "* NMAE"
  note: >-
    The thesis's users and held-out ratings are not published, and 100 users give only 200 of those.
    Other draws gave 0.153 to 0.196, which covers the published values.

- item: table_2_8
  row: users=100
  column: FPC1 σ min
  note: >-
    The last positive singular value is what the final weights leave: under 1e-8 in each of six other
    draws too. The thesis's lower rank suggests that it left such values out.

- item: table_2_8|table_2_9
  note: >-
    The thesis's users are not published, and it draws from all three parts of Jester. Ours are
    another draw, from part 1. Between draws, the largest singular value at 100 users runs from 222
    to 281, and the least at 2,000 users from 60 to 67: more than the band of 3%.

- item: table_2_8|table_2_9
  verdict: better
  note: Another draw of users and held-out ratings.

- item: table_3_6
  verdict: better
  note: >-
    With too high a rank given, ours converges where the thesis's is slow. Our measurements have
    orthonormal rows, since its unit step diverges on them as drawn.

- item: "*table_4_1|*table_4_2"
  column: "* skips"
  note: >-
    Our ALM-S skips single steps, far apart. Its iterates are not the paper's, which lag behind even
    the paper's own ISTA at first, although each iteration holds a step of ISTA.

- item: "*table_4_1|*table_4_2"
  verdict: better
  note: >-
    The same problem with other noise. Objectives are flat here, so 2% in one moves a count by a third.
    The published ALM and SALSA start far behind ISTA, whichever of the two iterates is scored.

- item: table_4_4
  note: &one_instance >-
    One random instance near the limit of recovery, where the error varies widely between instances.

- item: table_4_4
  verdict: better
  note: *one_instance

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
