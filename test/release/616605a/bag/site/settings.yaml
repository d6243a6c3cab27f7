site:
  association: {plugin: nearest}
  fusion: {plugin: kalman, gate: 13.8, extended_gate: true, least_confidence: 0.05,
    combination: accumulation, rounds: 2, epipolar: true, occupancy: true, bodies: true,
    negative_evidence: true, motion_models: true, appearance: true, continuity: true,
    coherency: true, correct_cameras: true, common_error: 0.12, coast_time: 0.5, memory: 2.0,
    recall: 30.0, prediction: lanes, absence: 60.0}
  paths: {plugin: factorisation, learned: paths.yaml, persistence: 2.0}
camera east:
  source: {plugin: video}
  motion: {plugin: adaptive, learning_time: 5.0, absorbing_time: 8.0, threshold: 3.5,
    noise: 2.5, darkest_shadow: 0.3}
  tracker: {plugin: klt, window: 9, density: 1.0, motion_model: translational, people: true,
    gap: 0.08, least_area: 0.08, confirm_time: 0.25, confirm_travel: 0.3, memory: 1.5,
    recall: 8.0}
  box_tracker: {plugin: overlap, least_score: 0.5, least_overlap: 0.2, memory: 1.0}
  classifier: {plugin: gaussian_mixture, memory: 3.0, learned: categories.yaml}
  localiser: {plugin: ground_plane, box_error: 0.04, calibration_error: 0.12, farthest: 250.0}
  fitter: {plugin: facets, budget: 0.15, delay: 0.3, shortlist: 8, searches: 5, least_score: 0.5,
    pixels: 4000}
  search: {plugin: simplex, evaluations: 150, step: 0.35}
camera south:
  source: {plugin: video}
  motion: {plugin: adaptive, learning_time: 5.0, absorbing_time: 8.0, threshold: 3.5,
    noise: 2.5, darkest_shadow: 0.3}
  tracker: {plugin: klt, window: 9, density: 1.0, motion_model: translational, people: true,
    gap: 0.08, least_area: 0.08, confirm_time: 0.25, confirm_travel: 0.3, memory: 1.5,
    recall: 8.0}
  box_tracker: {plugin: overlap, least_score: 0.5, least_overlap: 0.2, memory: 1.0}
  classifier: {plugin: gaussian_mixture, memory: 3.0, learned: categories.yaml}
  localiser: {plugin: ground_plane, box_error: 0.04, calibration_error: 0.12, farthest: 250.0}
  fitter: {plugin: facets, budget: 0.15, delay: 0.3, shortlist: 8, searches: 5, least_score: 0.5,
    pixels: 4000}
  search: {plugin: simplex, evaluations: 150, step: 0.35}
