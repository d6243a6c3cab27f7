version: 1
category: vehicle
description: A panel van, as cleaners and engineers use
dimensions: typical
seen: always
tolerance: 0.1
parts:
  body:
    hull:
      - [0, -0.96, 0.2]
      - [0, 0.96, 0.2]
      - [4.3, -0.96, 0.2]
      - [4.3, 0.96, 0.2]
      - [4.3, -0.96, 1.2]
      - [4.3, 0.96, 1.2]
      - [3.5, -0.96, 2]
      - [3.5, 0.96, 2]
      - [0, -0.96, 2]
      - [0, 0.96, 2]
  bonnet:
    hull:
      - [4.3, -0.96, 0.2]
      - [4.3, 0.96, 0.2]
      - [5.1, -0.85, 0.25]
      - [5.1, 0.85, 0.25]
      - [5.1, -0.85, 0.9]
      - [5.1, 0.85, 0.9]
      - [4.3, -0.96, 1.2]
      - [4.3, 0.96, 1.2]
