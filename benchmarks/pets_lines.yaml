# Kerbs, paint and edges in view 1 of PETS 2009, model-labelled. The length is the one figure taken from its calibration.
size: [768, 576]
lines:
  back_kerb: [[30, 147], [340, 174]]
  bays_front: [[20, 190], [200, 211]]
  bay_1: [[173, 180], [214, 168]]
  bay_2: [[228, 191], [277, 174]]
  end_kerb: [[272, 203], [348, 174]]
  right_kerb: [[500, 128], [592, 148]]
  right_bay_1: [[471, 143], [560, 163]]
  right_bay_2: [[432, 158], [522, 181]]
  left_kerb: [[385, 168], [468, 196]]
  chalk: [[343, 312], [629, 233]]
  wall_foot: [[320, 104], [570, 114]]
  window_sill: [[327, 75], [571, 84]]
  window_top: [[327, 34], [571, 37]]
parallel:
  - [back_kerb, bays_front]
  - [bay_1, bay_2, end_kerb]
  - [right_kerb, right_bay_1, right_bay_2, left_kerb]
  - [wall_foot, window_sill, window_top]
angles:
  - {lines: [back_kerb, end_kerb], degrees: 90}
length: {line: chalk, metres: 8.35}
