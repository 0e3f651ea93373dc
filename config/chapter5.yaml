# Thesis, chapter 5. `tau` is the gradient step τ; the splitting methods take μ = τ(K − 1).
experiments:
  fermat_weber:
    instance: points:gaussian_points
    task: median
    cases:
      - {tau: &taus [0.001, 0.01, 0.1], n: 50, K: [50, 100, 200]}
      - {tau: *taus, n: 100, K: [100, 200, 400]}
      - {tau: *taus, n: 200, K: [200, 400, 800]}
      - {tau: *taus, n: 300, K: [300, 600, 1200]}
    tuning: [tau]
    record: {target: 1.0e-6}
    methods:
      auto: {method: auto}
      MSA: &section_5_4_1 {method: msa, smoothing: 1.0e-3, tol: 0, max_iter: 500}
      FaMSA-s: {<<: *section_5_4_1, method: famsa-s}
      Grad: {<<: *section_5_4_1, method: grad}
      Nest: {<<: *section_5_4_1, method: nest}
    smoke: {cases: [{tau: 0.1, n: 50, K: 50}], trials: {"*": 0, FaMSA-s: 1, Nest: 1}}

  fermat_weber_draws:
    instance: points:gaussian_points
    task: median
    cases: [{tau: 0.01, n: 100, K: 100}, {tau: 0.01, n: 300, K: 300}, {tau: 0.001, n: 300, K: 600}]
    tuning: [tau]
    trials: 20
    record: {target: 1.0e-6}
    methods:
      Grad: {<<: *section_5_4_1, method: grad}
    smoke: {cases: []}

  momentum_sign:
    instance: points:gaussian_points
    task: median
    cases: [{n: 50, K: 50}]
    record: {target: 1.0e-6}
    methods:
      plus: {<<: *section_5_4_1, method: nest, step: 0.01}
      minus:
        <<: *section_5_4_1
        method: workbench.experiments.readings.fermat_weber:nest_with_minus
        step: 0.01
    smoke: {cases: []}

  tv_deblurring:
    instance: images:blurred
    task: deblurring
    data: cameraman
    constants: &blur {size: 9, deviation: 0.56}
    cases: &steps [{tau: [0.05, 0.25, 0.5, 2.5]}]
    tuning: [tau]
    methods:
      MSA: &section_5_4_2
        {method: msa, tv: 0.001, wavelet: 0.035, smoothing: 1.0e-4, tol: 0, max_iter: 500}
      FaMSA: &famsa {<<: *section_5_4_2, method: famsa}
      FaMSA-s: &famsa_s {<<: *section_5_4_2, method: famsa-s}
      Grad: &grad {<<: *section_5_4_2, method: grad}
      auto: {method: auto, tv: 0.001, wavelet: 0.035, tol: 0, max_iter: 500}
    smoke: {cases: [{tau: [0.5, 2.5], stride: 16}], trials: {FaMSA-s: 0, Grad: 0, auto: 0}}

  tv_deblurring_inferred:
    instance: images:blurred
    task: faulty_deblurring
    data: cameraman
    constants: *blur
    cases: *steps
    tuning: [tau]
    methods: {MSA: *section_5_4_2, FaMSA: *famsa, FaMSA-s: *famsa_s, Grad: *grad}
    default: {cases: [{tau: 0.5}]}
    smoke: {cases: [{tau: [0.5, 2.5], stride: 16}], trials: {"*": 0, FaMSA: 1}}

  faulty_gradients:
    instance: images:blurred
    task: faulty_deblurring
    data: cameraman
    constants: *blur
    cases: [{tau: 0.5, faulty: [tv, wavelet, both]}]
    tuning: [tau, faulty]
    methods:
      FaMSA-s: {<<: *famsa_s, max_iter: 200}
    smoke: {cases: []}

  tv_deblurred: &tv_deblurred
    instance: images:blurred
    task: deblurring
    data: cameraman
    constants: *blur
    cases: [{tau: 2.5}]
    tuning: [tau]
    methods:
      MSA: {<<: *section_5_4_2, max_iter: 200}
    smoke: {cases: [{tau: 2.5, stride: 16}]}

  tv_deblurred_inferred: {<<: *tv_deblurred, task: faulty_deblurring, smoke: {cases: []}}

  mri:
    instance: images:partial_fourier
    task: deblurring
    constants: {deviation: 2.0}
    cases: [{size: 256, lines: 30}]
    methods:
      FaMSA-s: {method: famsa-s, tv: 0.5, wavelet: 0.1, tol: 0, max_iter: 300}
    smoke: {cases: [{size: 24, lines: 10}]}

items:
  table_5_1:
    label: Table 5.1
    caption: >-
      The Fermat-Weber problem, run to a relative error of 1e-6 or for 500 iterations. The optimum
      is from L-BFGS. MSA and FaMSA-s are scored at the best of their K subproblems' points. The
      time in brackets beside auto is Mosek's.
    experiments: [fermat_weber]
    measures: [iterations, error, time]
  table_5_2:
    label: Table 5.2
    caption: Deblurring with total variation and wavelets, at iteration k. The step μ is twice tau.
    experiments: [tv_deblurring]
    checkpoints:
      tau=0.05: [100, 200, 300, 400, 500]
      tau=0.25: [25, 50, 75, 100, 125, 150, 175, 200, 225, 250, 275, 300, 500]
      tau=0.5: [20, 40, 60, 80, 100, 120, 140, 160, 180, 200, 220, 240, 260, 280, 300, 500]
      tau=2.5: [20, 40, 60, 80, 100, 120, 140, 160, 180, 200, 500]
    measures: [objective_k, ISNR]
    inferred: &faulty_gradients
      experiments: [tv_deblurring_inferred]
      settings: >-
        The wavelet term's gradient is βΦᵀclip(x/σ), without its inner Φ, on vectors in MATLAB's
        order, and total variation's gradient is left out. The TV subproblem's point is scored, not
        the mean of the three.
  figure_5_1:
    label: Figure 5.1
    caption: The objective and the ISNR of deblurring with total variation and wavelets.
    experiments: [tv_deblurring]
    methods: [MSA, FaMSA, FaMSA-s, Grad]
    only: {tau: [0.05, 0.25, 0.5]}
    plot: splitting
    options: {published: [table_5_2]}
    inferred: *faulty_gradients
  figure_5_2:
    label: Figure 5.2
    caption: Deblurring by 200 iterations of MSA with μ = 5.
    experiments: [tv_deblurred]
    plot: restoration
    options: {observed: blurred, published: [figure_5_2]}
    measures: [final_ISNR]
    inferred: {<<: *faulty_gradients, experiments: [tv_deblurred_inferred]}
  erratum_faulty_gradients:
    label: "Erratum: the gradients behind Table 5.2"
    caption: >-
      FaMSA-s at iteration 200, with total variation's gradient left out, with the wavelet term's
      lacking its inner Φ, and with both faults. Table 5.2 has 5.50e4 and 1.2419.
    experiments: [faulty_gradients]
    measures: [objective, final_ISNR]
  erratum_momentum_sign:
    label: "Erratum: the sign of Nest's momentum"
    caption: >-
      Nest on the Fermat-Weber problem at τ = 0.01, with its momentum added, and subtracted as
      printed. Table 5.1 has 34 iterations.
    experiments: [momentum_sign]
    measures: [iterations, error]
  erratum_median_draws:
    label: "Erratum: Table 5.1 is one draw"
    caption: >-
      Iterations of Grad over many draws of the points, at the three sizes where ours and Table 5.1
      disagree. It has 160, 42 and 24.
    experiments: [fermat_weber_draws]
    measures: [fewest_iterations, iterations, most_iterations]
  mri:
    label: Compressed-sensing MRI
    caption: A phantom from noisy samples of its spectrum along radial lines, by equation 1.2.14.
    experiments: [mri]
    plot: restoration
    options: {observed: zeros for the rest}
