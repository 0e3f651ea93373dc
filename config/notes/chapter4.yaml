# What is known of each number outside its band. docs/reproduction.md gives the form of a note.
- item: "*table_4_1|*table_4_2"
  column: "* skips"
  note: >-
    Our ALM-S skips single steps, far apart. Its iterates are not the paper's, which lag behind even
    the paper's own ISTA at first, although each iteration holds a step of ISTA.

- item: "*table_4_1|*table_4_2"
  verdict: better
  note: >-
    The same problem with other noise. Objectives are flat here, so 2% in one moves a count by a third.
    The published ALM and SALSA start far behind ISTA, whichever of the two iterates is scored.

- item: table_4_4
  note: &one_instance >-
    One random instance near the limit of recovery, where the error varies widely between instances.

- item: table_4_4
  verdict: better
  note: *one_instance
