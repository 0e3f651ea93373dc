# Thesis, chapter 2. Each experiment states the published settings, then what each smaller scale
# changes. A method's defaults are those of Table 2.1.
experiments:
  small_exact:
    instance: completion:random_entries
    task: completion
    cases: [{n: 40, p: 800, r: [1, 2, 3, 4, 5, 6]}]
    trials: 50
    methods:
      FPC1: {method: fpc1}
      FPC2: {method: fpc2}
      FPC3: {method: fpc3}
    paper: {minutes: 20}
    default: {trials: {"*": 5, FPC3: 3}}
    smoke: &one_small {cases: [{n: 40, p: 800, r: 1}], trials: 2}

  small_bregman:
    instance: completion:random_entries
    task: completion
    cases: [{n: 40, p: 800, r: [1, 2, 3, 4]}]
    trials: 50
    methods:
      Bregman: {method: bregman}
    default: {trials: 5}
    smoke: *one_small

  # Past rank 4, hardly a trial is recovered under either rule.
  small_exact_inferred:
    instance: completion:random_entries
    task: completion
    cases: [{n: 40, p: 800, r: [1, 2, 3, 4]}]
    trials: 20
    methods:
      FPC2: {method: "workbench.experiments.readings.fpc_stopping:fpc2"}
      Bregman: {method: "workbench.experiments.readings.fpc_stopping:bregman"}
    paper: {minutes: 20}
    default: {trials: 2}
    smoke: *one_small

  small:
    instance: completion:random_entries
    task: completion
    cases: [{n: 40, p: 800, r: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]}]
    trials: 50
    methods:
      FPCA: {method: fpca}
      SDP: {method: sdp}
      auto: {method: auto}
    paper: {minutes: 20}
    default: {trials: {"*": 15, SDP: 3}}
    smoke: *one_small

  medium:
    instance: completion:random_entries
    task: completion
    cases:
      - {n: 100, p: 2000, r: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
      - {n: 100, p: 3000, r: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]}
    trials: 50
    methods:
      FPCA: {method: fpca}
      SDP: {method: nuclear, max_iter: 2000}
      auto: {method: auto}
    paper: {minutes: 30, trials: {"*": 50, auto: 10}}
    default: {trials: {"*": 6, SDP: 2}}
    smoke: {cases: [{n: 100, p: 3000, r: 1}], trials: {auto: 0}}

  easy:
    instance: completion:random_entries
    task: completion
    cases:
      - &easy_1 {n: 100, p: 5666, r: 10}
      - &easy_2 {n: 200, p: 15665, r: 10}
      - &easy_3 {n: 500, p: 49471, r: 10}
      - &easy_4 {n: 1000, p: 119406, r: 10}
      - &easy_5 {n: 1000, p: 389852, r: 50}
      - {n: 1000, p: 569900, r: 100}
      - {n: 5000, p: 597973, r: 10}
      - {n: 5000, p: 2486747, r: 50}
      - {n: 5000, p: 3957533, r: 100}
    trials: 5
    methods:
      FPCA: {method: fpca, weight: 1.0e-4, tol: 1.0e-4, step: 2, inner_iter: 10}
      SVT: {method: svt}
      auto: {method: auto}
    paper: {mem_mb: 3000, minutes: 60, trials: {"*": 5, auto: 1}}
    default: {cases: [*easy_1, *easy_2, *easy_3, *easy_4, *easy_5], trials: 1}
    smoke: {cases: [*easy_1], trials: {auto: 0}}

  easy_longer:
    instance: completion:random_entries
    task: completion
    cases: [{n: 5000, p: 597973, r: 10, inner_iter: [10, 50]}]
    tuning: [inner_iter]
    methods:
      FPCA: {method: fpca, weight: 1.0e-4, tol: 1.0e-4, step: 2}
    paper: {mem_mb: 3000}
    default: {cases: []}
    smoke: {cases: []}

  hard_small:
    instance: completion:random_entries
    task: completion
    cases: [{n: 40, p: 800, r: 9}, {n: 100, p: 3000, r: 14}]
    trials: 5
    methods:
      FPCA: {method: fpca}
      SVT: {method: svt}
      auto: {method: auto}
    smoke: {cases: [{n: 40, p: 800, r: 9}], trials: {auto: 0}}

  hard_large:
    instance: completion:random_entries
    task: completion
    cases: [{n: 1000, p: 100000, r: [20, 30]}, {n: 1000, p: 200000, r: 50}]
    trials: 5
    methods:
      FPCA: {method: fpca, inner_iter: 20}
      # Not in the thesis: the step that section 2.7.2 states for the easy problems.
      FPCA-step2: {method: fpca, inner_iter: 20, step: 2}
      # Its misfit settles into a cycle here. The thesis gave up after an hour.
      SVT: {method: svt, patience: 50}
      auto: {method: auto}
    paper: {minutes: 20, trials: {"*": 5, auto: 1}}
    default: {cases: [{n: 1000, p: 200000, r: 50}], trials: {"*": 1, SVT: 0}}
    smoke: {cases: []}

  jester_fpc1:
    instance: completion:ratings
    task: completion
    data: jester
    cases: [{users: [100, 1000, 2000]}]
    record: {keep: [spectrum]}
    methods:
      FPC1: {method: fpc1}
    smoke: {cases: [{users: 40, items: 20}]}

  jester_fpca:
    instance: completion:ratings
    task: completion
    data: jester
    cases:
      - {users: 100, rank_tol: 1.0e-2, columns: 25}
      - {users: 1000, rank_tol: [1.0e-2, 1.0e-4], columns: 100}
      - {users: 2000, rank_tol: 1.0e-4, columns: 200}
    tuning: [rank_tol, columns]
    record: {keep: [spectrum]}
    methods:
      FPCA: {method: fpca}
    default:
      cases:
        - {users: 100, rank_tol: 1.0e-2, columns: 25}
        - {users: 1000, rank_tol: 1.0e-2, columns: 100}
        - {users: 2000, rank_tol: 1.0e-4, columns: 200}
    smoke: {cases: [{users: 40, items: 20, rank_tol: 1.0e-2, columns: 10}]}

  jester_fpc1_draws:
    instance: completion:ratings
    task: completion
    data: jester
    cases: [{users: [100, 2000]}]
    trials: 10
    methods:
      FPC1: {method: fpc1}
    default: {cases: []}
    smoke: {cases: []}

  jester_fpca_draws:
    instance: completion:ratings
    task: completion
    data: jester
    cases: [{users: 100, rank_tol: 1.0e-2, columns: 25}]
    tuning: [rank_tol, columns]
    trials: 10
    methods:
      FPCA: {method: fpca}
    default: {cases: []}
    smoke: {cases: []}

  yeast:
    instance: completion:yeast
    task: completion
    data: yeast
    constants: {ratio: 0.6}
    cases: [{series: Elutriation, r: 2, columns: 115}, {series: Cdc15, r: 5, columns: 88}]
    tuning: [columns]
    methods:
      FPCA: {method: fpca}
      auto: {method: auto}
    smoke: {cases: [{series: Elutriation, r: 2, genes: 100, columns: 20}], trials: {auto: 0}}

  inpainting:
    instance: completion:inpainting
    task: completion
    data: boat
    cases: [{r: [full, 40], mask: random}, {r: 40, mask: scratches}]
    record: {keep: [estimate]}
    methods:
      # The thesis gives no settings. This is its limit on inner iterations for large problems.
      FPCA: {method: fpca, inner_iter: 20}
    smoke: {cases: [{r: [full, 5], mask: random, stride: 8}, {r: 5, mask: scratches, stride: 8}]}

  phase:
    instance: completion:random_entries
    task: completion
    # The odd ranks with r(2n − r) ≤ p. Past that, the entries do not determine the matrix.
    cases:
      - {n: 40, p: 160, r: [1]}
      - {n: 40, p: 240, r: [1, 3]}
      - {n: 40, p: 320, r: [1, 3]}
      - {n: 40, p: 400, r: [1, 3, 5]}
      - {n: 40, p: 480, r: [1, 3, 5]}
      - {n: 40, p: 560, r: [1, 3, 5, 7]}
      - {n: 40, p: 640, r: [1, 3, 5, 7, 9]}
      - {n: 40, p: 720, r: [1, 3, 5, 7, 9]}
      - {n: 40, p: 800, r: [1, 3, 5, 7, 9, 11]}
      - {n: 40, p: 880, r: [1, 3, 5, 7, 9, 11, 13]}
      - {n: 40, p: 960, r: [1, 3, 5, 7, 9, 11, 13]}
      - {n: 40, p: 1040, r: [1, 3, 5, 7, 9, 11, 13, 15]}
      - {n: 40, p: 1120, r: [1, 3, 5, 7, 9, 11, 13, 15, 17]}
      - {n: 40, p: 1200, r: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19]}
      - {n: 40, p: 1280, r: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21]}
      - {n: 40, p: 1360, r: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23]}
      - {n: 40, p: 1440, r: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25]}
    trials: 5
    methods:
      FPCA: {method: fpca}
      Nuclear-norm: {method: nuclear, tol: 1.0e-5, max_iter: 1000}
      auto: {method: auto}
    default: {trials: {"*": 2, FPCA: 1}}
    smoke: {cases: [{n: 12, p: [72, 108], r: [1, 4]}], trials: {auto: 0}}

items:
  table_2_2:
    label: Table 2.2
    caption: >-
      FPC1, FPC2, FPC3 and the semidefinite program on small problems. NS counts the matrices
      recovered to a relative error under 1e-3. AT is their mean time in seconds; RA, RU and RL are
      their mean, largest and least errors. SDP is CVXPY with SCS, where the thesis has SDPT3.
    experiments: [small_exact, small]
    methods: [FPC1, FPC2, FPC3, SDP, auto]
    only: {r: [1, 2, 3, 4, 5, 6]}
    measures: [FR, NS, AT, RA, RU, RL]
    inferred:
      experiments: [small_exact_inferred]
      labels: {FPC2: FPC2}
      settings: &two_sided_rule >-
        Rule (2.4.1) takes the absolute value of its left side, and U and V hold all the singular
        vectors of the gradient step, not only those that the shrinkage keeps.
  table_2_3:
    label: Table 2.3
    caption: >-
      The Bregman iteration against FPC2. NIM counts the recovered matrices whose error it lowers
      at least 10,000-fold; RU and RL are the largest and least errors among those.
    experiments: [small_exact, small_bregman]
    methods: [FPC2, Bregman]
    pair: [FPC2, Bregman]
    only: {r: [1, 2, 3, 4]}
    measures: [FR, NS, NIM, improved_RU, improved_RL]
    inferred: {experiments: [small_exact_inferred], settings: *two_sided_rule}
  table_2_4:
    label: Table 2.4
    caption: FPCA and the semidefinite program on small problems. The columns are as in Table 2.2.
    experiments: [small]
    measures: [FR, NS, AT, RA, RU, RL]
  table_2_5:
    label: Table 2.5
    caption: >-
      FPCA and the semidefinite program on medium problems. SDP is our own nuclear-norm solver, run
      to a duality gap of 1e-8 or for 2,000 iterations.
    experiments: [medium]
    measures: [FR, NS, AT, RA, RU, RL]
  table_2_6:
    label: Table 2.6
    caption: FPCA and SVT on easy problems.
    experiments: [easy]
    measures: [SR, FR, error, time]
  table_2_7:
    label: Table 2.7
    caption: >-
      FPCA and SVT on hard problems. FPCA-step2 is FPCA with a step of 2. NS counts the matrices
      recovered. At n = 1000 the thesis has dashes for SVT, which diverged or did not end in an
      hour; we read them as 0 of 5, and stop SVT once its misfit has had no new low for 50 iterations.
    experiments: [hard_small, hard_large]
    measures: [SR, FR, error, time, NS]
    inferred:
      experiments: [hard_large]
      labels: {FPCA-step2: FPCA}
      settings: At n = 1000 the step is 2, as on the easy problems, and not 1.
  table_2_8:
    label: Table 2.8
    caption: FPC1 on joke ratings, with two ratings of each user held out.
    experiments: [jester_fpc1, jester_auto]
    measures: [samples, SR, rank, sigma_max, sigma_min, NMAE, time]
  table_2_9:
    label: Table 2.9
    caption: FPCA on joke ratings. rank_tol and columns are the two settings of its approximate SVD.
    experiments: [jester_fpca, jester_auto]
    measures: [samples, SR, rank, sigma_max, sigma_min, NMAE, time]
  table_2_10:
    label: Table 2.10
    caption: FPCA on 60% of the entries of low-rank approximations to two gene expression matrices.
    experiments: [yeast]
    measures: [samples, FR, error, time]
  erratum_error_tails:
    label: "Erratum: the spread of the recovered trials' errors"
    caption: >-
      The runs of Table 2.2. RM is the median error of the recovered trials. One trial that ends just
      under the threshold of 1e-3 can set both RA and RU.
    experiments: [small_exact, small]
    methods: [FPC1, FPC2, FPC3, SDP]
    only: {r: [1, 2, 3, 4, 5]}
    measures: [NS, RL, RM, RA, RU]
  erratum_sparse_easy:
    label: "Erratum: the sparsest problem of Table 2.6"
    caption: FPCA with the stated 10 iterations for each weight, and with 50, on one instance.
    experiments: [easy_longer]
    measures: [SR, iterations, error, time]
  erratum_jester_draws:
    label: "Erratum: other draws of Jester's users"
    caption: >-
      The range of the numbers of Tables 2.8 and 2.9 over ten draws of the users and of their
      held-out ratings. The tables have the first draw.
    experiments: [jester_fpc1_draws, jester_fpca_draws]
    measures: [SR, sigma_max_least, sigma_max_most, sigma_min_least, sigma_min_most, NMAE_least, NMAE_most]
  figure_2_1:
    label: Figure 2.1
    caption: The singular values of the rating matrices that FPC1 recovers.
    experiments: [jester_fpc1]
    plot: spectra
    options: {columns: 3, published: [table_2_8]}
  figure_2_2:
    label: Figure 2.2
    caption: The singular values of the rating matrices that FPCA recovers.
    experiments: [jester_fpca]
    plot: spectra
    options: {columns: 2, published: [table_2_9]}
  figure_2_3:
    label: Figure 2.3
    caption: The singular values of the two gene expression matrices.
    data: [yeast]
    plot: yeast_spectra
  figure_2_4:
    label: Figure 2.4
    caption: Inpainting by FPCA.
    experiments: [inpainting]
    plot: inpainting
    measures: [SR, rank, error]
  phase_transition:
    label: Phase transition
    caption: >-
      The share of random square matrices recovered, by rank and sampling ratio. Above the dashed
      line no method can succeed, and none is run.
    experiments: [phase]
    plot: phase_transition
    options: {published: [table_2_4]}
