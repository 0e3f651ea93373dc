# The columns of the tables. A measure reduces one field of the records over the trials (by default
# to its mean), or over those `where` another field is true. Its `band` judges it against the
# published value; without a band it describes the problem and is not judged.
measures:
  SR: {field: sampling_ratio, format: ".2f"}
  FR: {field: freedom_ratio, format: ".4f"}
  samples: {field: samples, format: ".0f"}
  NS: {field: recovered, reduce: count, band: recovery}
  AT: {field: seconds, where: recovered, band: time, format: ".3g"}
  RA: {field: error, where: recovered, band: error}
  RU: {field: error, where: recovered, reduce: max, band: error}
  RL: {field: error, where: recovered, reduce: min, band: error}
  NIM: {field: improved, where: recovered, reduce: count, band: recovery}
  improved_RU: {heading: RU, field: error, where: improved, reduce: max, band: error}
  improved_RL: {heading: RL, field: error, where: improved, reduce: min, band: error}
  error: {heading: rel. error, field: error, band: error}
  time: {heading: seconds, field: seconds, band: time, format: ".3g"}
  rank: {field: rank, band: rank, format: ".4g"}
  sigma_max: {heading: σ max, field: sigma_max, band: magnitude, format: ".5g"}
  sigma_min: {heading: σ min, field: sigma_min, band: magnitude, format: ".4g"}
  NMAE: {field: nmae, band: nmae, format: ".4f"}
