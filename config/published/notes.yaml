# What is known about each number that differs. A scorecard line gets the first note whose patterns
# all match it. A pattern is a glob, or several parted by |. `ours: none` matches a missing value.
- item: table_2_3
  column: "* NIM|* RU|* RL"
  note: >-
    Rule (2.4.1) as printed holds almost as soon as rule (2.4.2) does, so our FPC2 stops where FPC1
    does, and the Bregman rounds stop near 1e-10. With tol=1e-14 they reach the published 1e-15.
    The thesis's FPC2 takes up to six times as long as its FPC1, so its test was stricter.

- item: table_2_2|table_2_4|table_2_5|table_3_*
  ours: none
  note: The count in the same row says whether that is unlike the thesis.

- item: table_2_2
  column: FPC2 RL
  note: >-
    Our FPC2 stops where FPC1 does, since rule (2.4.1) as printed holds by then. The thesis's runs
    longer, to the bias of the last weight.

- item: table_2_2|table_2_4|table_2_5
  column: SDP RL
  note: >-
    Our first-order solvers stop close to their tolerance of 1e-8. The last step of an interior
    point method, such as the thesis's SDPT3, often lands far under it.

- item: table_2_2|table_2_4|table_2_5|table_3_2
  column: SDP RA|SDP RU
  note: >-
    Our first-order solvers stop close to their tolerance of 1e-8, where SDPT3 often lands under it.
    And a single trial at the edge of recovery, with an error up to 1e-3, sets the mean.

- item: table_2_2|table_2_4|table_2_5
  column: "* RA|* RU"
  note: >-
    The errors of recovered trials have a long tail, up to the threshold of 1e-3. One trial at the
    edge of recovery sets both the largest error and the mean, and our instances are not the thesis's.

- item: table_2_2|table_2_4|table_2_5
  column: "* RL"
  note: The least of very few recovered trials, on other instances than the thesis's.

- item: table_2_7
  row: n=1000 *
  column: FPCA rel. error
  note: >-
    The stated step of 1 with 20 inner iterations ends the continuation before it converges.
    The row FPCA-step2 has the step that the thesis states for its easy problems.

- item: table_2_7
  column: FPCA rel. error
  note: A mean over five trials near the limit of recovery, which the worst of them sets.

- item: table_2_8|table_2_9
  column: "* NMAE"
  note: >-
    The thesis's users and held-out ratings are not published, and it draws from all three parts of
    Jester. With 100 users there are 200 held-out ratings, and the standard error is about 0.01.

- item: table_2_8
  row: users=100
  column: FPC1 σ min
  note: The last positive singular value is what the final weights leave, many orders under the rest.

- item: table_2_8|table_2_9
  note: >-
    The thesis's users are not published, and it draws from all three parts of Jester. Ours are
    another random draw, from part 1.

- item: "*table_4_1|*table_4_2"
  column: "* skips"
  note: >-
    Our ALM-S skips a few of its 1,000 steps. Its iterates are not the paper's: they fall about three
    times as fast, and the paper's lag behind even its own SADAL, which Theorem 2.1 equates with them.

- item: "*table_4_1|*table_4_2"
  verdict: better
  note: >-
    The same problem with other noise. Objectives are flat here, so 2% in one moves a count by a third.
    The published ALM and SALSA start far behind ISTA, whichever of the two iterates is scored.

- item: table_4_4
  note: One random instance near the limit of recovery, where the error varies widely between instances.

- item: table_5_1
  note: >-
    One random instance. The start is already close to the target of 1e-6, so the count depends on
    how close, which varies between instances. All four methods move together.

- item: table_5_2
  row: tau=2.5 *
  ours: none
  note: >-
    The thesis's run diverges too, and prints its overflowing values. Ours ends when the objective
    has grown by 1e12.

- item: table_5_2
  row: tau=2.5 k=20|tau=2.5 k=40
  verdict: better
  note: The step is past what the theorems allow, and the first iterates overshoot in both runs.

- item: table_5_2|figure_5_2
  verdict: better
  note: The thesis's objectives stall or rise as a run goes on, where ours keep falling.

- item: report_table_1
  column: "* gap"
  note: The report does not define its gap. Ours is a certified one, for the objective at x alone.

- item: report_table_1
  column: HiGHS objective error
  note: HiGHS, at its own tolerances, in place of Mosek.

- item: report_table_1
  column: "* objective error"
  note: >-
    The report scores its split variable y, which is zero. We score Ax − b, so the violation of
    about 1e-10 counts against our objective.
