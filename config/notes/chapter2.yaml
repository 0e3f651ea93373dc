# What is known of each number outside its band. docs/reproduction.md gives the form of a note.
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
