# The parameters of the multi_bernoulli fusion. Evidence is in nats; rates and noises are in seconds and metres.
version: 1

independent_s: 0.3        # Frames closer than this repeat each other's evidence, and are tempered
repetition: 0.25          # The share of its evidence for existing that a standing object gets from the same silhouette
update_s: 0.13            # The least time between measurement updates; faster frames get predictions
lifetime_s: 900           # How long an object lasts that nothing speaks for or against
confirmed: 1.5            # Log-odds of existing at which a track is confirmed
pruned: -3.0              # and below which it is dropped
misplaced: 0.7            # A person with less evidence than this may be in the wrong place
crowding: 4.0             # Against two people in one place
personal_space_m: 0.45    # The distance at which that has faded
collision: 6.0            # Against an object that lies wholly within another
elevation: 1.5            # Against a person who is off the ground
crouching: 1.0            # Against a person who crouches
lying: 3.5                # Against a person who lies
crouches_for_s: 9         # How long a crouch lasts. Each such time that someone is down takes a nat from `lying`
posture_evidence: 4.0     # How many independent frames a posture's running misfit is worth
continuity: 1.2           # For a person who keeps a camera's image track
appearance: 1.0           # The weight of colours in telling people apart
relabelling: 3.0          # Against a new label for a person who could be a known one
calibration_error_m: 0.15 # By which a box may be misplaced, whatever its size

boxes:                    # From another detector
  error: 0.04             # Of a side, as a share of the box's size
  odds: 3.0               # Log-odds for a box of score 0.5 that lies just where the object is
  slope: 0.8              # More for each unit of the score's log-odds
  detection: 0.75         # The chance of finding an object in full view, until the camera has shown its own
image_tracks:             # The people that a camera's own tracker has fitted. They repeat the silhouettes in part
  error: 0.035
  odds: 2.5
  slope: 0.3
  detection: 0.5
detector:                 # From our detector
  error: 0.05
  odds: 0.8
  slope: 0.9
  detection: 0.7
least_pixels: 20          # Our detector finds half as much of what is this large in its input

person: &person
  gains:
    nats_per_m2: 6.0      # For foreground that only this object explains, in one view
    most_nats_per_cell: 0.12  # The same for one cell at most, since a far object has few
    sample_m: 0.07        # The spacing at which silhouettes are sampled
    empty: 0.5            # The cost of background within its outline, as a share of that gain
    other_class: 0.35     # The share gained from a region that its camera takes for another class
    shared: 0.17          # from foreground that another object explains
    in_front: 0.8         # from a region of its own in front of a vehicle or aircraft
    rim: 1.0              # from foreground on another object's rim or shadow
    ghost: 0.15           # The share of the cost of background where an object once was part of the background
    on_ghost: 1.0         # The share of `rim` that foreground gains there, which may be only that object's ghost
  dynamics:
    acceleration: 0.65    # m/s for each root second, along its way
    steering: 0           # The same across its way, for each m/s; 0 turns on the spot
    sway: 0.05            # m for each root second, while it stands
    moves_for_s: 4        # How long it goes on at a crawl before it stands
    stands_for_s: 12      # How long it stands
    absorbed_after_s: 30000  # How long it stands before the cameras take it for background
    first_speed: 0.7      # m/s, at which it sets off
    stopping_speed: 0.3   # m/s, from which it can stop at once
    first_step: 0.25      # m, that it has gone by the time that its start shows
  misfit_m: 0.07          # The error of a fitted place that no view removes
  missed: 0.2             # The chance that a view shows nothing of it, as it matches the ground or is behind something
  doubt: 0.2              # The share of a full gain that a false object gets on what others explain; half that elsewhere
  birth: -3.5             # Log-odds of a new one, before the evidence
  surest: 5.0             # The highest log-odds of existing, since any update may have taken the wrong evidence
  strays_s: 8             # How long it moves before its track strays from it
  fit_s: 0.09             # Time between fits while it moves; three times that while it stands

vehicle: &vehicle
  gains: &vehicle_gains
    {nats_per_m2: 2.5, most_nats_per_cell: 0.06, sample_m: 0.14, empty: 0.6, other_class: 0.25, shared: 0.03,
     in_front: 0.5, rim: 0.35, ghost: 0.15}
  dynamics: &vehicle_dynamics
    {acceleration: 0.9, steering: 0.3, sway: 0.015, moves_for_s: 2, stands_for_s: 30, absorbed_after_s: 100000,
     first_speed: 0.7, stopping_speed: 0.2, first_step: 0.3}
  misfit_m: 0.07
  missed: 0.003
  doubt: 0.3
  birth: -7.0
  surest: 50
  strays_s: 200
  fit_s: 0.22

aircraft:
  <<: *vehicle
  gains: {<<: *vehicle_gains, nats_per_m2: 0.8, sample_m: 0.3, empty: 0.7, rim: 0.6}
  dynamics: {<<: *vehicle_dynamics, acceleration: 0.45, steering: 0.15, first_speed: 0.25, stopping_speed: 0.1}
  misfit_m: 0.08
  birth: -12.0

bridge:
  <<: *vehicle
  gains: {<<: *vehicle_gains, nats_per_m2: 4.0, most_nats_per_cell: 0.1, sample_m: 0.1, empty: 0.35, rim: 0.8, in_front: 0.9,
          shared: 0, on_ghost: 0.2}
  dynamics: {<<: *vehicle_dynamics, acceleration: 0.25, steering: 0, sway: 0.1, first_speed: 0.2, stopping_speed: 0.1,
             first_step: 0.1}
  misfit_m: 0.06

obstacle:                 # A low thing that has been left. Its top may match the ground, so background costs little
  gains:
    {nats_per_m2: 15.0, most_nats_per_cell: 0.12, sample_m: 0.05, empty: 0.3, other_class: 0.6, shared: 0.1,
     in_front: 0.5, rim: 0.3, ghost: 0.15}
  dynamics: {<<: *vehicle_dynamics, steering: 0, sway: 0.005, stands_for_s: 3000}  # Also of someone who lies
  misfit_m: 0.1
  missed: 0.3
  doubt: 0.1
  birth: -1.0
  surest: 5.0
  strays_s: 200
  fit_s: 0.13

free_shape: 1.5           # What the free shape gains in each review by its freedom alone
unknown_type: -1.5        # Log-odds for a vehicle that is of no type in the library, against any one type
type_evidence: 3.0        # How many independent reviews a type's running misfit is worth
nose_first: 12.0          # For an aircraft on a stop mark's line that points at the mark
