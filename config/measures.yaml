# The columns of the tables. A measure reduces one field of the records over the trials (by default
# to its mean), or over those `where` another field is true. Its `band` judges it against the
# published value; without a band it describes the problem and is not judged.
measures:
  SR: {field: sampling_ratio, reduce: median, format: ".2f"}
  FR: {field: freedom_ratio, reduce: median, format: ".4f"}
  samples: {field: samples, format: ".0f"}
  NS: {field: recovered, reduce: count, band: recovery}
  AT: {field: seconds, where: recovered, band: time, format: ".3g"}
  RA: {field: error, where: recovered, band: error}
  RU: {field: error, where: recovered, reduce: max, band: error}
  RL: {field: error, where: recovered, reduce: min, band: error}
  RM: {field: error, where: recovered, reduce: median}
  NIM: {field: improved, where: recovered, reduce: count, band: recovery}
  improved_RU: {heading: RU, field: error, where: improved, reduce: max, band: error}
  improved_RL: {heading: RL, field: error, where: improved, reduce: min, band: error}
  error: {heading: rel. error, field: error, band: error}
  time: {heading: seconds, field: seconds, band: time, format: ".3g"}
  rank: {field: rank, band: rank, format: ".4g"}
  sigma_max: {heading: σ max, field: sigma_max, band: magnitude, format: ".5g"}
  sigma_min: {heading: σ min, field: sigma_min, band: magnitude, format: ".4g"}
  NMAE: {field: nmae, band: nmae, format: ".4f"}
  sigma_max_least: {heading: least σ max, field: sigma_max, reduce: min, format: ".5g"}
  sigma_max_most: {heading: largest σ max, field: sigma_max, reduce: max, format: ".5g"}
  sigma_min_least: {heading: least σ min, field: sigma_min, reduce: min, format: ".4g"}
  sigma_min_most: {heading: largest σ min, field: sigma_min, reduce: max, format: ".4g"}
  NMAE_least: {heading: least NMAE, field: nmae, reduce: min, format: ".4f"}
  NMAE_most: {heading: largest NMAE, field: nmae, reduce: max, format: ".4f"}
  m: {field: rows, format: ".0f"}
  n: {field: columns, format: ".0f"}
  iterations: {field: iterations, band: iterations, format: ".5g"}
  fewest_iterations: {heading: fewest, field: iterations, reduce: min, format: ".0f"}
  most_iterations: {heading: most, field: iterations, reduce: max, format: ".0f"}
  SVDs: {field: iterations, band: iterations, format: ".5g"}
  objective: {field: objective, band: objective, format: ".6e"}
  gap: {field: gap, format: ".1e"}
  relX: {field: error, band: error}
  relY: {field: sparse_error, band: error}
  least_relX: {heading: least relX, field: error, reduce: min}
  most_relX: {heading: most relX, field: error, reduce: max}
  least_relY: {heading: least relY, field: sparse_error, reduce: min}
  most_relY: {heading: most relY, field: sparse_error, reduce: max}
  residual: {field: residual, band: error}
  precision: {field: precision, format: ".3f"}
  recall: {field: recall, format: ".3f"}
  F: {heading: F-measure, field: f_measure, format: ".3f"}
  edges: {field: edges, format: ".0f"}
  skips: {field: skips, band: rank, format: ".0f"}
  target_time: {heading: seconds to target, field: target_seconds, band: time, format: ".3g"}
  target_iterations: {heading: k to target, field: target_iterations, band: iterations, format: ".0f"}
  objective_10: {heading: k=10, field: objectives, at: 10, band: objective, format: ".4e"}
  objective_50: {heading: k=50, field: objectives, at: 50, band: objective, format: ".4e"}
  objective_100: {heading: k=100, field: objectives, at: 100, band: objective, format: ".4e"}
  objective_200: {heading: k=200, field: objectives, at: 200, band: objective, format: ".4e"}
  objective_500: {heading: k=500, field: objectives, at: 500, band: objective, format: ".4e"}
  objective_800: {heading: k=800, field: objectives, at: 800, band: objective, format: ".4e"}
  objective_1000: {heading: k=1000, field: objectives, at: 1000, band: objective, format: ".4e"}
  objective_k: {heading: objective, field: objectives, band: objective, format: ".3e"}
  ISNR: {field: isnrs, band: isnr, format: ".4f"}
  final_ISNR: {heading: ISNR, field: isnr, band: isnr, format: ".4f"}
  objective_error: {heading: objective error, field: objective_error, band: error}
  violation: {field: violation, band: error}
  optgap: {field: split_gap, band: error}
  l1: {heading: l1 norm, field: l1, band: magnitude, format: ".3g"}
  report_objective: {heading: objective, field: report_objective, band: objective, format: ".4g"}
  misfit: {field: misfit, band: error}
  nuclear_norm: {heading: nuclear norm, field: nuclear_norm, band: magnitude, format: ".4g"}
  median_error: {heading: median error, field: error, reduce: median}
