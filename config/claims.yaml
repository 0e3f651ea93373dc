# The sources' conclusions, each as a test. docs/claims.md has the method, and the threshold that
# each kind of wording is given. A test changes only where it misreads its source.
experiments:
  # Tables 2.2 and 2.4 time FPCA at a tolerance of 1e-6, and its rivals at 1e-10 or so.
  equal_tolerance:
    instance: completion:random_entries
    task: completion
    cases: [{n: 40, p: 800, r: [1, 2, 3]}]
    trials: 20
    methods:
      FPCA: {method: fpca, tol: 1.0e-6}
      FPC1: {method: fpc1, tol: 1.0e-6}
      SDP: {method: sdp, tol: 1.0e-6}
    default: {trials: 4}
    smoke: {cases: []}

  # Table 5.2's problem, from the longest step that its data term allows a gradient method, 1/L = 1.
  long_steps:
    instance: images:blurred
    task: deblurring
    data: cameraman
    constants: {size: 9, deviation: 0.56}
    cases: [{tau: [1, 1.5, 2, 2.5]}]
    tuning: [tau]
    methods:
      FaMSA: &table_5_2
        {method: famsa, tv: 0.001, wavelet: 0.035, smoothing: 1.0e-4, tol: 0, max_iter: 100}
      Nest: {<<: *table_5_2, method: nest}
    smoke: {cases: []}

items:
  equal_tolerance:
    label: Times at one tolerance
    caption: >-
      FPCA, FPC1 and the semidefinite program, each with a tolerance of 1e-6, at the ranks that all
      of them mostly recover. The columns are as in Table 2.2.
    experiments: [equal_tolerance]
    measures: [FR, NS, AT, RA]
  long_steps:
    label: FaMSA and Nest at long steps
    caption: The objective of Table 5.2's problem at iteration k. FaMSA's step μ is twice tau.
    experiments: [long_steps]
    measures: [objective_10, objective_50, objective_100]

claims:
  fpca_recovers_more:
    source: Thesis
    place: section 2.7.1, Tables 2.4 and 2.5
    statement: FPCA recovers matrices of much higher rank than the semidefinite program does.
    items: [table_2_4, table_2_5]
    kind: difference
    measure: NS
    compare: [[FPCA, SDP]]
    above: 0.2
    note: SCS and our own nuclear-norm solver take SDPT3's place. They solve the same program.
  fpca_is_faster:
    source: FPCA paper
    place: section 7.1, Tables 2 and 4
    statement: FPCA is much faster than FPC with an exact SVD, and than the semidefinite program.
    items: [equal_tolerance, table_2_2, table_2_4]
    experiments: [equal_tolerance]
    only: {r: [1, 2, 3]}
    kind: ratio
    measure: AT
    compare: [[FPCA, FPC1], [FPCA, SDP]]
    below: 0.5
    unequal: The source stopped FPCA at 1e-6 and FPC1 at 1e-10; here all stop at 1e-6.
    note: SCS takes SDPT3's place.
  debiasing_recovers_more:
    source: FPCA paper
    place: section 7.1, Table 2
    statement: Debiasing lets FPC recover more matrices.
    items: [table_2_2]
    only: {r: [1, 2, 3, 4, 5, 6]}
    kind: difference
    measure: NS
    compare: [[FPC3, FPC1]]
    above: 0
  bregman_improves_fpc:
    source: Thesis
    place: section 2.7.1, Table 2.3
    statement: The Bregman iteration cuts FPC2's error 10,000-fold on most recovered matrices.
    items: [table_2_3]
    kind: share
    measure: NIM
    methods: [Bregman]
    above: 0.5
    note: The printed rule (2.4.1) stops each round early. Table 2.3 also has the inferred rule.
  fpca_beats_svt_on_easy:
    source: FPCA paper
    place: section 7.2, Table 6
    statement: FPCA is much faster than SVT on easy problems, but for the sparsest one.
    items: [table_2_6]
    only: {p: [5666, 15665, 49471, 119406, 389852, 569900, 2486747, 3957533]}
    kind: ratio
    measure: time
    reaching: &recovery {error: 1.0e-3}
    compare: [[FPCA, SVT]]
    below: 0.5
    unequal: Both stop at 1e-4, as in the source, but FPCA on its step and SVT on its residual.
  fpca_beats_svt_on_hard:
    source: Thesis
    place: section 2.7.2, Table 2.7
    statement: FPCA solves hard problems sooner than SVT, which mostly does not solve them at all.
    items: [table_2_7]
    kind: ratio
    measure: time
    reaching: *recovery
    compare: [[FPCA, SVT]]
    below: 1
    unequal: As in the source, FPCA stops at 1e-6 and SVT at 1e-4.
    note: At n = 1000, SVT is given up once its misfit stops falling.
  fpca_recovers_rank_50:
    source: FPCA paper
    place: abstract, Table 7
    statement: FPCA recovers a 1000 x 1000 matrix of rank 50 to 1e-5 from a fifth of its entries.
    items: [table_2_7]
    only: {r: [50]}
    kind: level
    measure: error
    methods: [FPCA]
    below: 5.0e-5
    note: The printed step of 1 is too short. Table 2.7 also has the inferred step of 2.

  thresholding_recovers_more:
    source: Thesis
    place: section 3.7.1, Table 3.2
    statement: Given the rank, IHT, IHTMS and FPCA recover far more than the semidefinite program.
    items: [table_3_2]
    kind: difference
    measure: NS
    compare: [[IHTr, SDP], [IHTMSr, SDP], [FPCAr, SDP]]
    above: 0.2
    unequal: As in the source, the semidefinite program is not told the rank.
    note: Our own nuclear-norm solver takes SDPT3's place.
  rank_rule_suffices:
    source: Thesis
    place: section 3.7.1, Tables 3.3 to 3.5
    statement: With the rank rule, the three methods recover about as often as with the true rank.
    items: [table_3_3, table_3_4, table_3_5]
    kind: difference
    measure: NS
    compare: [[IHT, IHTr], [IHTMS, IHTMSr], [FPCA, FPCAr]]
    above: -0.1
  high_rank_still_works:
    source: Thesis
    place: section 3.7.1, Table 3.6
    statement: The three methods still recover a matrix when the given rank is one or two too high.
    items: [table_3_6]
    experiments: [wrong_rank]
    only: {rank: [4, 5]}
    kind: share
    measure: NS
    methods: [IHTr, IHTMSr, FPCAr]
    above: 0.8

  falm_beats_fista:
    source: Thesis
    place: section 4.4, Tables 4.1 and 4.2
    statement: FALM needs fewer iterations than FISTA to deblur an image.
    items: [table_4_1, table_4_2]
    kind: ratio
    measure: target_iterations
    compare: [[FALM, FISTA]]
    each: true
    below: 1
    note: An iteration of FALM solves two subproblems, and one of FISTA solves one.
  falm_s_beats_fista:
    source: ALM paper
    place: section 4, Tables 4.1 and 4.2
    statement: FALM with skipping steps needs fewer iterations than FISTA.
    items: &alm_tables [alm_table_4_1, alm_table_4_2]
    kind: ratio
    measure: target_iterations
    compare: [[FALM-S, FISTA]]
    each: true
    below: 1
  acceleration_pays:
    source: Thesis
    place: section 4.4, Tables 4.1 and 4.2
    statement: FALM and FISTA need far fewer iterations than ALM and ISTA, which they accelerate.
    items: [table_4_1, table_4_2]
    kind: ratio
    measure: target_iterations
    compare: [[FALM, ALM], [FISTA, ISTA]]
    each: true
    below: 0.5
  alm_beats_ista:
    source: ALM paper
    place: section 4, Tables 4.1 and 4.2
    statement: After many iterations, ALM and ALM-S have a lower objective than ISTA.
    items: *alm_tables
    kind: ratio
    measure: objective_1000
    compare: [[ALM, ISTA], [ALM-S, ISTA]]
    each: true
    below: 1
  bounds_hold:
    source: ALM paper
    place: Theorems 2.3 and 3.4, Corollaries 2.4 and 3.5
    statement: ALM's objective converges within its O(1/k) bound, and FALM's within its O(1/k²).
    items: [convergence_bounds]
    kind: bound
    methods: [ALM, ALM-S, FALM, FALM-S]
    each: true
    below: 1
    note: One lasso problem can refute a bound, and cannot prove it.
  alm_matches_iadm:
    source: Thesis
    place: section 4.5.3, Table 4.3
    statement: On video, ALM takes only slightly more SVDs than inexact ADM.
    items: [table_4_3]
    kind: ratio
    measure: SVDs
    compare: [[ALM, IADM]]
    each: true
    below: 1.25
    unequal: &feasibility Both stop on feasibility, as in the source, so their objectives differ.
  alm_beats_eadm:
    source: ALM paper
    place: section 5, Table 5.1
    statement: On video, ALM is much faster than exact ADM.
    items: [table_4_3]
    kind: ratio
    measure: time
    compare: [[ALM, EADM]]
    each: true
    below: 0.5
    unequal: *feasibility

  famsa_beats_nest:
    source: Thesis
    place: section 5.4.1, Table 5.1
    statement: On the Fermat-Weber problem, FaMSA-s often takes fewer iterations than Nest.
    items: [table_5_1]
    kind: ratio
    measure: iterations
    reaching: {error: 1.0e-6}
    compare: [[FaMSA-s, Nest]]
    below: 1
    note: >-
      We read "often" as in more than half of the cases, and a tie is not fewer. Nest has the sign
      that the errata correct.
  famsa_tolerates_longer_steps:
    source: Thesis
    place: implied by Theorem 5.3.2
    statement: FaMSA tolerates longer steps than Nest.
    items: [long_steps]
    kind: ratio
    measure: objective_100
    reaching: {objective: 1.0e+6}
    compare: [[FaMSA, Nest]]
    below: 1
    note: >-
      The thesis does not say this in words, nor run Nest on this problem. Its theorem limits the
      step by the largest of the terms' Lipschitz constants, where Nest's is limited by their sum.
  msa_beats_grad:
    source: Thesis
    place: section 5.4.2, Table 5.2
    statement: At steps up to μ = 1, MSA reaches a lower objective than the gradient method.
    items: [table_5_2]
    only: {tau: [0.05, 0.25, 0.5]}
    kind: ratio
    measure: objective_k
    at: 500
    compare: [[MSA, Grad]]
    each: true
    below: 1
  msa_tolerates_long_steps:
    source: Thesis
    place: section 5.4.2, Table 5.2
    statement: MSA tolerates a step of μ = 5, at which FaMSA and the gradient method diverge.
    items: [table_5_2]
    only: {tau: [2.5]}
    kind: ratio
    measure: objective_k
    at: 500
    compare: [[MSA, Grad], [MSA, FaMSA], [MSA, FaMSA-s]]
    below: 0.5

  nsa_beats_asalm:
    source: Poster
    place: the table of NSA and ASALM
    statement: NSA separates a noisy video with fewer SVDs than ASALM.
    items: [poster_spcp]
    kind: ratio
    measure: SVDs
    compare: [[NSA, ASALM]]
    below: 1
    note: The poster gives neither its noise nor its tolerance. Both methods have the same here.
  alb_beats_lb:
    source: Poster
    place: the figure of LB and ALB
    statement: Acceleration lets linearized Bregman complete a matrix in fewer iterations.
    items: [poster_bregman]
    kind: ratio
    measure: iterations
    compare: [[ALB, LB]]
    below: 1
    unequal: Both stop at a relative residual of 1e-4, or after 1,000 iterations.
    note: ALB has the corrected weight of the errata; with the printed one it is slower than LB.

  admm_is_fastest_on_lad:
    source: Report
    place: section 1.4, Table 1
    statement: Linearized ADMM is the fastest method for the LAD lasso at every size.
    items: [report_table_1]
    kind: ratio
    measure: time
    reaching: {error: 1.0e-6}
    compare: [[ADMM, ALM-ISTA], [ADMM, ALM-FISTA], [ADMM, HiGHS]]
    each: true
    below: 1
    note: HiGHS takes Mosek's place.
  admm_is_fastest_on_completion:
    source: Report
    place: section 2.4, Tables 2 to 4
    statement: Linearized ADMM completes a matrix faster than ISTA and FISTA.
    items: [report_table_2, report_table_3, report_table_4]
    kind: ratio
    measure: time
    compare: [[ADMM, ISTA], [ADMM, FISTA]]
    below: 1
    unequal: All have one stopping rule, as in the source, and end at different errors.
