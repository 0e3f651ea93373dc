# Thesis, chapter 4; the ALM paper; and the poster's stable PCP.
experiments:
  wavelet_deblurring:
    <<: &blurred_cameraman
      instance: images:blurred
      task: deblurring
      data: cameraman
      constants: {size: 9, deviation: 0.56}
      tuning: [wavelet]
    cases: [{wavelet: [0.01, 0.1]}]
    # For each weight, the objective that the tables' last column waits for.
    record: &targets {targets: [[0.01, 1.04e+5], [0.1, 8.60e+5]]}
    methods:
      FALM-S: &section_4_4 {method: falm-s, frame: undecimated, step: 1, tol: 0, max_iter: 1000}
      FALM: {<<: *section_4_4, method: falm, smoothing: 1.0e-6}
      FISTA: {<<: *section_4_4, method: fista}
      ALM-S: {<<: *section_4_4, method: alm-s}
      ALM: {<<: *section_4_4, method: alm, smoothing: 1.0e-6}
      ISTA: {<<: *section_4_4, method: ista}
      SALSA: {<<: *section_4_4, method: salsa}
      SADAL: {<<: *section_4_4, method: sadal}
      auto: {method: auto, frame: undecimated, tol: 0, max_iter: 1000}
    default: {trials: {auto: 0}}
    smoke: {cases: [{wavelet: [0.01, 0.1], stride: 16}], trials: {"*": 0, FALM-S: 1, FISTA: 1, SADAL: 1}}

  wavelet_deblurring_inferred:
    <<: *blurred_cameraman
    cases: [{wavelet: [0.01, 0.1]}]
    record: *targets
    methods:
      FALM-S: &falm {method: "workbench.experiments.readings.wavelets:accelerated", frame: undecimated, step: 0.5}
      FALM: {<<: *falm, smoothing: 1.0e-6}
      FISTA: &fista {method: "workbench.experiments.readings.wavelets:thresholded", frame: undecimated,
                     fast: true, step: 1, threshold: 0.5}
      ALM-S: {<<: *falm, method: "workbench.experiments.readings.wavelets:skipping", damping: 0.25}
      ALM: &damped {<<: *falm, method: "workbench.experiments.readings.wavelets:alternating",
                    after_x: 0.25, after_y: 0.25, smoothing: 1.0e-6}
      ISTA: {<<: *fista, fast: false}
      SALSA: {<<: *damped, after_x: null, after_y: 1, smoothing: null}
      SADAL: {<<: *damped, after_x: 1, after_y: 1, smoothing: null}
    default: {cases: [{wavelet: 0.1}], trials: {FALM-S: 0, ALM-S: 0}}
    smoke: {cases: [{wavelet: 0.1, stride: 16}], trials: {"*": 0, SADAL: 1}}

  wavelet_levels:
    <<: *blurred_cameraman
    cases: [{wavelet: 0.01}]
    methods:
      three: &depth {method: "workbench.experiments.readings.wavelets:ista_at_depth", levels: 3, max_iter: 200}
      four: {<<: *depth, levels: 4}
    smoke: {cases: []}

  hall:
    instance: videos:clip
    task: video
    data: hall
    cases: [{video: hall}]
    record: {shown: 67}
    methods: &section_4_5
      EADM: {method: ealm}
      IADM: {method: ialm}
      ALM: {method: alm}
      auto: {method: auto}
    smoke: {cases: [{video: hall, stride: 8, count: 12}], trials: {EADM: 0, IADM: 0}}

  campus:
    instance: videos:clip
    task: video
    data: campus
    cases: [{video: campus}]
    record: {shown: 25}
    methods: *section_4_5
    mem_mb: 2000
    minutes: 30
    default: {trials: {EADM: 0, IADM: 0, auto: 0}}
    smoke: {cases: [{video: campus, stride: 8, count: 6}], trials: {"*": 0, ALM: 1}, minutes: 10}

  corrupted:
    instance: corrupted:random_corrupted
    task: rpca
    cases: [{n: [500, 1000], seen: [0.9, 0.8], rr: [0.05, 0.1], spr: [0.05, 0.1]}]
    methods:
      ALM: &table_4_4_alm {method: alm, tol: 1.0e-5, start: frobenius}
      auto: {method: auto}
    default: {cases: [{n: 500, seen: [0.9, 0.8], rr: [0.05, 0.1], spr: [0.05, 0.1]}], trials: {auto: 0}}
    smoke: {cases: [{n: 60, seen: 0.9, rr: 0.05, spr: 0.05}], trials: {auto: 0}}

  corrupted_spread:
    instance: corrupted:random_corrupted
    task: rpca
    cases: [{n: 1000, seen: 0.8, rr: 0.1, spr: 0.05}]
    methods: {ALM: *table_4_4_alm}
    trials: 3
    default: {cases: []}
    smoke: {cases: []}

  masked_update:
    instance: corrupted:random_corrupted
    task: rpca
    cases: [{n: 200, seen: 0.9, rr: 0.05, spr: 0.05}]
    methods:
      B-masked: {method: "workbench.experiments.readings.masked_update:alm", masked: B}
      clip-masked: {method: "workbench.experiments.readings.masked_update:alm", masked: clipped}
    smoke: {cases: []}

  noisy_hall: &noisy_hall
    instance: videos:clip
    task: video
    data: hall
    # The poster gives neither its noise level, here in decibels, nor its tolerance.
    cases: [{video: hall, snr: 20}]
    methods:
      NSA: &nsa {method: nsa, tol: 1.0e-4}
      ASALM: &asalm {method: asalm, tol: 1.0e-4}
      auto: {method: auto}
    default: {trials: {auto: 0}}
    smoke: {cases: [{video: hall, snr: 20, stride: 8, count: 12}], trials: {"*": 0, NSA: 1}}

  noisy_hall_inferred:
    <<: *noisy_hall
    constants: {bound_over: frames}
    methods: {NSA: *nsa, ASALM: *asalm}
    default: {cases: []}
    smoke: {cases: []}

  masked_hall:
    instance: videos:clip
    task: video
    data: masked_hall
    cases: [{video: masked_hall}]
    methods:
      ALM: {method: alm}
      IADM: {method: ialm}
    smoke: {cases: [{video: masked_hall, stride: 4}], trials: {IADM: 0}}

  subtracted_hall: &subtracted
    instance: videos:clip
    task: masking
    data: masked_hall
    cases: [{video: masked_hall}]
    methods:
      subtract_background: {method: "workbench.experiments.tasks.masking:subtracted"}
      median: {method: "workbench.experiments.tasks.masking:off_the_median", threshold: 30}
    smoke: {cases: [{video: masked_hall, stride: 4}], trials: {median: 0}}

  subtracted_highway:
    <<: *subtracted
    data: highway
    cases: [{video: highway}]
    smoke: {cases: [{video: highway, stride: 4, count: 40}], trials: {subtract_background: 0}}

  subtracted_trees:
    <<: *subtracted
    data: waving_trees
    cases: [{video: waving_trees}]
    smoke: {cases: []}

  bounds:
    instance: regression:noisy_system
    task: bounds
    cases: [{m: 100, n: 300, density: 0.05}]
    record: {weight: 1.0, smoothing: 1.0e-3}
    methods:
      ISTA: &for_a_bound {method: ista, tol: 0, max_iter: 1000}
      ALM: {<<: *for_a_bound, method: alm}
      ALM-S: {<<: *for_a_bound, method: alm-s}
      FISTA: {<<: *for_a_bound, method: fista}
      FALM: {<<: *for_a_bound, method: falm}
      FALM-S: {<<: *for_a_bound, method: falm-s}
    smoke: {cases: [{m: 20, n: 30, density: 0.1}], trials: {"*": 0, ALM: 1, FALM-S: 1}}

  genes:
    instance: expression:most_variable
    task: precision
    data: yeast
    cases: [{genes: 500, weight: 0.7}]
    tuning: [weight]
    methods:
      ALM: {method: alm}
      auto: {method: auto}
    smoke: {cases: [{genes: 40, weight: 0.5}], trials: {ALM: 0}}

  precision_steps:
    instance: expression:most_variable
    task: precision
    data: yeast
    cases: [{genes: 100, weight: [0.01, 0.1, 0.5]}]
    tuning: [weight]
    methods:
      fixed: {method: alm, step: 1, damping: 1, max_iter: 500}
      adaptive: {method: alm, damping: 1}
      damped: {method: alm}
    smoke: {cases: []}

items:
  table_4_1: &table_4_1
    label: Table 4.1
    caption: >-
      Wavelet deblurring with ρ = 0.01: the objective at iteration k, and the time and iterations
      to bring it under 1.04e5.
    experiments: [wavelet_deblurring]
    methods: [FALM, FISTA, ALM, ISTA, SALSA, SADAL, auto]
    only: {wavelet: [0.01]}
    measures: [objective_10, objective_50, objective_100, objective_200, objective_500,
               objective_800, objective_1000, target_time, target_iterations]
    inferred: &wavelet_settings
      experiments: [wavelet_deblurring_inferred]
      settings: >-
        Column k is iterate k − 1. ISTA and FISTA shrink by ρ/2, but are scored with ρ. The others
        have μ = 0.5 and are scored at x; ALM takes a quarter of both multiplier steps, and ALM-S a
        quarter of the first.
  table_4_2:
    <<: *table_4_1
    label: Table 4.2
    caption: As Table 4.1, with ρ = 0.1 and a target of 8.60e5.
    only: {wavelet: [0.1]}
  figure_4_1:
    label: Figure 4.1
    caption: The objective of wavelet deblurring with ρ = 0.1.
    experiments: [wavelet_deblurring]
    methods: [FALM, FISTA, ALM, ISTA, SALSA, SADAL]
    only: {wavelet: [0.1]}
    plot: objectives
    options: {published: [table_4_2]}
    inferred: *wavelet_settings
  table_4_3:
    label: Table 4.3
    caption: >-
      Exact ADM, inexact ADM and ALM on surveillance video. Each stops on feasibility, so their
      objectives differ; auto stops on the gap.
    experiments: [hall, campus]
    measures: [m, n, SVDs, time, objective]
  figure_4_2:
    label: Figure 4.2
    caption: Frames of two videos, with the backgrounds and foregrounds that ALM finds.
    experiments: [hall, campus]
    methods: [ALM]
    plot: separation
    animated: true
  table_4_4:
    label: Table 4.4
    caption: >-
      ALM on matrices with missing and grossly corrupted entries. rr is the rank over n, and spr the
      share corrupted. relX and relY are the errors of the low-rank and sparse parts.
    experiments: [corrupted]
    measures: [iterations, relX, relY, time]
  table_4_4_spread:
    label: Table 4.4, one row again
    caption: The errors of one row of Table 4.4, over three instances. The first is the table's own.
    experiments: [corrupted_spread]
    measures: [least_relX, most_relX, least_relY, most_relY]
  alm_table_4_1: &alm_table_4_1
    label: ALM paper, Table 4.1
    caption: Table 4.1 with the skipping variants, and how many of their 1,000 steps were skipped.
    experiments: [wavelet_deblurring]
    only: {wavelet: [0.01]}
    measures: [objective_10, objective_50, objective_100, objective_200, objective_500,
               objective_800, objective_1000, target_time, target_iterations, skips]
    inferred: *wavelet_settings
  alm_table_4_2:
    <<: *alm_table_4_1
    label: ALM paper, Table 4.2
    caption: Table 4.2 with the skipping variants, and how many of their 1,000 steps were skipped.
    only: {wavelet: [0.1]}
  alm_figure_4_1:
    label: ALM paper, Figure 4.1
    caption: Figure 4.1 with the skipping variants.
    experiments: [wavelet_deblurring]
    methods: [FALM-S, FALM, FISTA, ALM-S, ALM, ISTA, SALSA, SADAL]
    only: {wavelet: [0.1]}
    plot: objectives
    options: {published: [alm_table_4_2]}
    inferred: *wavelet_settings
  poster_spcp:
    label: Poster, stable PCP
    caption: >-
      NSA and ASALM on a noisy video. The residual is that of the two parts' sum, relative to the
      data. The poster gives no noise level. Ours is 20 dB, and δ bounds its norm, which sets the residual.
    experiments: [noisy_hall]
    measures: [time, SVDs, rank, residual, objective]
    inferred:
      experiments: [noisy_hall_inferred]
      settings: >-
        The noise is 20 dB, and δ = σ√(n + √(8n)) with n the number of frames, not of entries.
        So δ is far under the noise's norm, and most of the noise is fitted.
  convergence_bounds:
    label: Convergence and its bounds
    caption: >-
      The distance from the optimal objective on a lasso, under each method's theorem. ALM and FALM
      run on the smoothed problem, with the step that their theorems require.
    experiments: [bounds]
    plot: bounds
  hall_mask:
    label: Foreground mask
    caption: >-
      The foreground that robust PCA and subtract_background find, against the known mask. Each
      pixel is weighed against its own noise. The baseline, median, has a fixed threshold.
    experiments: [masked_hall, subtracted_hall]
    plot: masks
    measures: [precision, recall, F]
  video_masks:
    label: Foreground masks of three clips
    caption: >-
      Masks against the known ones, over all the scored pixels of a clip. ALM and IADM solve the
      convex problem, on the short clip alone. The baseline, median, marks what is over 30 grey
      levels from the temporal median.
    experiments: [masked_hall, subtracted_hall, subtracted_highway, subtracted_trees]
    measures: [precision, recall, F]
  gene_network:
    label: Gene network
    caption: >-
      The largest connected group in the sparse precision matrix of the most variable genes.
      An edge joins two genes that stay correlated when all the others are held fixed.
    experiments: [genes]
    plot: network
    measures: [edges, iterations, gap, time]
  erratum_wavelet_levels:
    label: "Erratum: the wavelet levels"
    caption: >-
      ISTA as printed, with three and with four levels of detail in the frame. Table 4.1 has
      1.2670e5, 1.1378e5 and 1.0797e5.
    experiments: [wavelet_levels]
    measures: [objective_50, objective_100, objective_200]
  erratum_masked_update:
    label: "Erratum: the masked update"
    caption: >-
      ALM on a small problem like those of Table 4.4. Section 4.5.2 masks all of B in (4.5.11), and
      the optimality condition masks only the clipped term.
    experiments: [masked_update]
    measures: [relX, relY]
  erratum_precision_steps:
    label: "Erratum: the steps in covariance selection"
    caption: >-
      Iterations of ALM to a gap of 1e-6. The fixed run keeps μ = 1 and ends at 500 iterations. The
      adaptive one follows our rule for μ. The damped one, our default, also takes 0.8 of each
      multiplier step.
    experiments: [precision_steps]
    measures: [iterations, gap]
