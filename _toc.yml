format: jb-book
root: book/index
parts:
  - caption: Start
    chapters:
      - file: book/start/tour
      - file: book/start/labs
      - file: book/start/reading
      - file: book/start/notation
      - file: book/start/conventions
      - file: book/start/lecturers
  - caption: I. Foundations
    numbered: 2
    chapters:
      - file: book/foundations/models
      - file: book/foundations/marked-process
      - file: book/foundations/estimation
  - caption: II. Positive series
    numbered: 2
    chapters:
      - file: book/positive/transform
      - file: book/positive/single-index
      - file: book/positive/minimum-distance
  - caption: III. Kernels
    numbered: 2
    chapters:
      - file: book/kernels/u-and-v
      - file: book/kernels/bootstrap
  - caption: IV. Mean and variance together
    numbered: 2
    chapters:
      - file: book/joint/multiplier
      - file: book/joint/imhof
      - file: book/joint/khmaladze
  - caption: V. Practice
    numbered: 2
    chapters:
      - file: book/practice/check
      - file: book/practice/cases
      - file: book/practice/tables
      - file: book/practice/your-own
  - caption: Appendix
    numbered: 2
    chapters:
      - file: book/appendix/tools
      - file: book/appendix/proofs
      - file: book/appendix/foundations
      - file: book/appendix/transform
      - file: book/appendix/positive
      - file: book/appendix/kernels
      - file: book/appendix/joint
      - file: book/appendix/khmaladze
      - file: book/appendix/check
      - file: book/appendix/practice
  - caption: Reference
    chapters:
      - file: book/reference/which-test
      - file: book/reference/api
      - file: book/reference/command-line
      - file: book/reference/files
      - file: book/reference/speed
      - file: book/reference/differences
      - file: book/reference/contributing
      - file: book/reference/glossary
      - file: book/reference/subjects
      - file: book/reference/bibliography
