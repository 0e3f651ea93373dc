# Change these on the command line (--config scale=paper) or in a file of your own (--configfile).

# smoke: every rule on tiny cases. default: fewer trials, and not the costliest rows.
# paper: the published sizes and trial counts.
scale: default

# Every trial's seed comes from this one and from the trial's name.
seed: 0

# true: a data set whose first source is unavailable is an error, and no stand-in is used.
require_data: false

# true: a failed trial makes the run exit with an error, once its tables and figures are built.
strict: false

# Folders of the thesis's own video frames, for those who hold them: {hall: ..., campus: ...}
frames: {}

# What the `benchmarks` target runs.
benchmarks:
  - fpca
  - fista
  - completion
  - ratings
  - ratings_stages
  - recommendation
  - imputation
  - imputation_stages
  - inference
  - rpca
  - rpca_stages
  - background_stages
  - precision
  - network
  - precision_stages
  - denoising
  - patches
  - deblurring
  - imaging_stages
  - mri
  - ct
  - reconstruction_stages
  - lad
  - basis_pursuit
  - lasso
  - lasso_path
  - logistic_path
  - regression_stages
  - video
  - reading
  - recovery
  - kernel_stages
  - first_call
  - scaling
  - completion_stages
  - ceilings
