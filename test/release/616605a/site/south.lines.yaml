angles:
- degrees: 90
  lines: [south, west]
length:
  heading_deg: 90
  line: west
  metres: 8
  start: [-6, -4]
lines:
  east:
  - [263.46, 139.24]
  - [210.24, 97.4]
  north:
  - [71.17, 114.24]
  - [210.24, 97.4]
  south:
  - [78.85, 170.75]
  - [263.46, 139.24]
  west:
  - [78.85, 170.75]
  - [71.17, 114.24]
parallel:
- [south, north]
- [west, east]
ratios:
- lines: [south, west]
  ratio: 1.5
size: [320, 240]
