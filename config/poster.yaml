# The poster's linearized Bregman and denoising figures. Its stable PCP table is in chapter4.yaml.
experiments:
  linearized_bregman:
    instance: completion:random_entries
    task: completion
    cases: [{n: 500, p: 33000, r: 10}]
    record: {keep: [curves]}
    methods:
      LB: {method: lb, max_iter: 1000}
      ALB: {method: alb, max_iter: 1000}
    smoke: {cases: [{n: 20, p: 300, r: 1}], trials: {LB: 0}}

  alb_weight:
    instance: completion:random_entries
    task: completion
    cases: [{n: 100, p: 3000, r: 3}]
    methods:
      LB: {method: lb, max_iter: 3000}
      ALB-printed: {method: "workbench.experiments.readings.alb_weight:as_printed", max_iter: 3000}
      ALB: {method: alb, max_iter: 3000}
    smoke: {cases: []}

  denoising:
    instance: images:noisy
    task: denoising
    data: cameraman
    # The poster gives neither the noise nor the weight.
    cases: [{deviation: 30}]
    methods:
      anisotropic: {method: adal, weight: 22, isotropic: false, max_iter: 25}
      isotropic: {method: adal, weight: 26, max_iter: 25}
    smoke: {cases: [{deviation: 30, stride: 8}], trials: {isotropic: 0}}

items:
  poster_bregman:
    label: Poster, linearized Bregman
    caption: Linearized Bregman and its accelerated form on a completion problem with FR = 0.3.
    experiments: [linearized_bregman]
    plot: distances
    options: {curves: {residuals: relative residual, errors: relative error}}
    measures: [FR, iterations, error, time]
  erratum_alb_weight:
    label: "Erratum: the weight of ALB"
    caption: >-
      ALB with the printed weight 3/(k + 2) and with (2k + 3)/(k + 3), beside plain linearized
      Bregman. Each stops at a relative residual of 1e-4, or after 3,000 iterations.
    experiments: [alb_weight]
    measures: [iterations, misfit, error]
  poster_tv:
    label: Poster, denoising
    caption: Total variation denoising after 25 iterations of ADAL.
    experiments: [denoising]
    plot: restoration
    options: {observed: noisy}
    measures: [objective, gap, time]
