# What is known of each number outside its band. docs/reproduction.md gives the form of a note.
- item: table_3_6
  verdict: better
  note: >-
    With too high a rank given, ours converges where the thesis's is slow. Our measurements have
    orthonormal rows, since its unit step diverges on them as drawn.
