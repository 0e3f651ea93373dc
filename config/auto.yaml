# Where the default completion stands beyond the published tables.
experiments:
  auto_rank_given:
    instance: completion:determined_entries
    task: completion
    cases:
      - {n: 40, p: 800, r: 11}
      - {n: 100, p: 2000, r: 9}
      - {n: 100, p: 3000, r: 15}
      # 1.4 and 1.6 times the degrees of freedom
      - {n: 1000, p: 13965, r: 5, condition: 10}
      - {n: 1000, p: 15960, r: 5, condition: 100000}
    trials: 50
    methods:
      rank-given: {method: auto, rank: known}
    default: {trials: 5}
    smoke: {cases: [{n: 20, p: 200, r: 2, condition: 10}], trials: 1}

  auto_rank_unknown:
    instance: completion:determined_entries
    task: completion
    cases: [{n: 40, p: 800, r: 10}, {n: 100, p: 2000, r: 8}, {n: 100, p: 3000, r: 14}]
    trials: 50
    methods:
      rank-unknown: {method: auto}
    default: {trials: 10}
    smoke: {cases: []}

  jester_auto:
    instance: completion:ratings
    task: completion
    data: jester
    cases: [{users: [100, 1000, 2000, 24983]}]
    methods:
      auto: {method: auto}
    smoke: {cases: [{users: 40, items: 20}]}

items:
  auto_recovery:
    label: Recovery by the default method
    caption: >-
      The default completion near the limit of what the entries determine, on masks with at least r
      entries in each row and column.
    experiments: [auto_rank_given, auto_rank_unknown]
    measures: [FR, NS, median_error, time]
