# The order of the page: each chapter's problem, and its items with their titles.
# In a formula, _{...} is a subscript and ^{...} a superscript.
chapters:
  completion:
    source: Thesis, chapter 2
    title: Matrix completion
    formula: "minimize μ‖X‖_{∗} + ½‖𝒜(X) − b‖^{2}"
    text: >-
      A matrix of low rank r is to be found from p of its entries. The nuclear norm, the sum of the
      singular values, stands in for the rank. Fixed-point continuation (FPC) takes a gradient step
      and shrinks the singular values, while μ falls. FPCA does so with an approximate SVD, and the
      Bregman iteration adds the residual back and solves again. The rivals are a semidefinite
      program (SDP) and singular value thresholding (SVT).
    items:
      table_2_2: Fixed-point continuation against the SDP
      table_2_3: What the Bregman iteration gains
      table_2_4: FPCA against the SDP, small matrices
      table_2_5: FPCA against the SDP, medium matrices
      equal_tolerance: FPCA and its rivals at one tolerance
      table_2_6: FPCA against SVT, easy problems
      table_2_7: FPCA against SVT, hard problems
      phase_transition: Where recovery succeeds
      auto_recovery: The default method near the limit
      figure_2_4: Filling in a picture
      table_2_8: Predicting joke ratings by FPC1
      figure_2_1: Spectra of the ratings, by FPC1
      table_2_9: Predicting joke ratings by FPCA
      figure_2_2: Spectra of the ratings, by FPCA
      figure_2_3: Spectra of gene expression
      table_2_10: Completing gene expression
      erratum_error_tails: How one trial sets a mean error
      erratum_sparse_easy: More steps on the sparsest problem
      erratum_jester_draws: How much the ratings' numbers vary
  recovery:
    source: Thesis, chapter 3
    title: Recovery from linear measurements
    formula: "minimize rank(X) subject to 𝒜(X) = b"
    text: >-
      Each measurement is now a random combination of all the entries. Iterative hard thresholding
      (IHT) takes a gradient step and keeps the r largest singular values; IHTMS shrinks them too,
      and FPCA adds continuation. The chapter proves that they converge linearly where 𝒜 is a
      restricted isometry, and gives a rule for choosing a rank that is not known. A final r in a
      method's name means that it is given the rank.
    items:
      table_3_2: Three methods against the SDP
      figure_3_1: Linear convergence
      table_3_3: IHT without the true rank
      table_3_4: IHTMS without the true rank
      table_3_5: FPCA without the true rank
      table_3_6: When the given rank is wrong
      table_3_7: Errors on a compressed video
      figure_3_2: Frames of the compressed video
      erratum_unit_step: The unit step on Gaussian measurements
      erratum_video_rank: The rank rule on the video
  linearization:
    source: Thesis, chapter 4, and the ALM paper
    title: Alternating linearization
    formula: "minimize f(x) + g(x)"
    text: >-
      Each of two convex functions is easy to minimize alone. Alternating linearization (ALM) takes
      them in turn, keeping one and replacing the other by its tangent and a proximal term. It comes
      within ε of the optimum in O(1/ε) iterations, and its accelerated form, FALM, in O(1/√ε). They
      are tried against ISTA and FISTA on deblurring, and against alternating direction methods
      (ADM) on robust PCA, which parts a video into a low-rank background and a sparse foreground.
    items:
      table_4_1: Wavelet deblurring, small weight
      table_4_2: Wavelet deblurring, larger weight
      figure_4_1: How the deblurring objective falls
      alm_table_4_1: Skipping steps, small weight
      alm_table_4_2: Skipping steps, larger weight
      alm_figure_4_1: How the objective falls with skipping
      convergence_bounds: The methods under their theorems
      table_4_3: Robust PCA of surveillance video
      figure_4_2: Backgrounds and foregrounds
      hall_mask: A foreground against the truth
      video_masks: How accurate the foregrounds are
      table_4_4: Missing and corrupted entries
      table_4_4_spread: How much those errors vary
      erratum_wavelet_levels: Three wavelet levels or four
      erratum_masked_update: Which term the mask applies to
  splitting:
    source: Thesis, chapter 5
    title: Multiple splitting
    formula: "minimize f_{1}(x) + f_{2}(x) + ⋯ + f_{K}(x)"
    text: >-
      With K functions, the multiple splitting algorithm (MSA) solves K subproblems, each keeping
      one function and linearizing the others, and averages the answers. They can be solved in
      parallel. MSA needs O(1/ε) iterations, and the accelerated FaMSA O(1/√ε). The rivals are the
      gradient method (Grad) and Nesterov's (Nest), on finding the point nearest in sum to K given
      ones, and on deblurring with total variation and wavelets.
    items:
      table_5_1: The Fermat-Weber problem
      table_5_2: Deblurring with two penalties
      figure_5_1: The objective and the picture's quality
      figure_5_2: The deblurred picture
      long_steps: FaMSA and Nest at long steps
      mri: An MRI image from few samples
      erratum_faulty_gradients: The gradients behind Table 5.2
      erratum_momentum_sign: The sign of Nest's momentum
      erratum_median_draws: How much one draw of the points matters
  poster:
    source: The poster
    title: More sums of convex functions
    formula: "minimize ‖X‖_{∗} + ρ‖Y‖_{1} subject to ‖X + Y − M‖_{F} ≤ δ"
    text: >-
      The poster takes these ideas to further problems. The one above is stable principal component
      pursuit, which is robust PCA of noisy data. The others are completion by an accelerated
      linearized Bregman method, denoising by total variation, and the selection of a sparse inverse
      covariance matrix.
    items:
      poster_spcp: Separating a noisy video
      poster_bregman: Accelerating linearized Bregman
      poster_tv: Denoising a picture
      gene_network: A network of genes
      erratum_alb_weight: The weight that accelerates
      erratum_precision_steps: Fixed, adaptive and damped steps
  report:
    source: Ruicheng Ao's report
    title: Sparse regression and penalised completion
    formula: "minimize μ‖x‖_{1} + ‖Ax − b‖_{1}"
    text: >-
      The report solves this problem, the LAD lasso, by an augmented Lagrangian method and by ADMM.
      It then completes matrices under a nuclear-norm penalty, by proximal gradient methods and by
      ADMM. Its reference for both is a general conic solver.
    items:
      report_table_1: The LAD lasso
      report_table_2: Penalised completion, small matrices
      report_table_3: Penalised completion, 100 × 100
      report_table_4: Penalised completion, 200 × 200
