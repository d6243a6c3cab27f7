# Every site has these. Name one in your site file to change its keys, or give it no keys to remove it.
zones:
  engine_port: {attached_to: aircraft, part: engine, side: port, margin: 3, who: person, armed: engines}
  engine_starboard: {attached_to: aircraft, part: engine, side: starboard, margin: 3, who: person, armed: engines}
  doors: {attached_to: aircraft, part: fuselage, side: port, margin: 1.5, events: false}
  holds: {attached_to: aircraft, part: fuselage, side: starboard, margin: 1.5, events: false}
  nose: {attached_to: aircraft, outline: [[-7, -2.5], [6, -2.5], [6, 2.5], [-7, 2.5]], events: false}
  service: {attached_to: aircraft, part: all, margin: 5, who: vehicle}
milestones:
  on_block: {when: arrives, who: aircraft, acdm: AIBT}
  bridge_docked: {when: arrives, who: jet_bridge, zone: doors, work: docking, patience: 14, acdm: ACGT, first_only: true}
  ground_power_arrived: {when: arrives, who: &power [ground_power_unit, towed_power_unit], zone: service,
                         work: power, patience: 10, acdm: ACGT, first_only: true}
  loader_arrived: {when: arrives, who: &loaders [belt_loader, container_loader], zone: holds, work: loading,
                   acdm: ACGT, first_only: true}
  tanker_arrived: {when: arrives, who: &tankers [tanker, articulated_tanker, hydrant_dispenser], zone: service,
                   work: fuelling, patience: 20, acdm: ACGT, first_only: true}
  catering_arrived: {when: arrives, who: catering_truck, zone: service, work: catering, acdm: ACGT, first_only: true}
  pushback_arrived: {when: arrives, who: &tractors [pushback_tractor, towbarless_tractor], zone: nose, work: pushback}
  stairs_arrived: {when: arrives, who: &stairs [passenger_stairs, towed_stairs], work: stairs, patience: 10,
                   acdm: ACGT, first_only: true}
  bus_arrived: {when: arrives, who: &buses [apron_bus, minibus], work: bus, hold: 8, patience: 30}
  baggage_arrived: {when: arrives, who: &carts [baggage_cart, container_dolly, loaded_container_dolly, pallet_dolly],
                    work: baggage, patience: 20}
  baggage_departed: {when: departs, who: *carts, work: baggage, patience: 20}
  bus_departed: {when: departs, who: *buses, work: bus, hold: 8, patience: 30}
  stairs_departed: {when: departs, who: *stairs, work: stairs, patience: 10}
  loader_departed: {when: departs, who: *loaders, zone: holds, work: loading}
  catering_departed: {when: departs, who: catering_truck, zone: service, work: catering}
  tanker_departed: {when: departs, who: *tankers, zone: service, work: fuelling, patience: 20}
  ground_power_departed: {when: departs, who: *power, zone: service, work: power, patience: 10}
  bridge_withdrawn: {when: departs, who: jet_bridge, zone: doors, work: docking, patience: 14, distance: 1.5}
  off_block: {when: departs, who: aircraft, acdm: AOBT}
  pushback_departed: {when: departs, who: *tractors, zone: nose, work: pushback}
