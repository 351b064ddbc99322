// What a capped step keeps. It ends at the safe point, which may be far short of the trial point. Velocities taken from
// there alone would brake every body of the island, so each is given back the momentum that it had at the trial point,
// as far as that makes no energy. The body is then late, but not slow.
//
// Its contact forces may be far from those that its motion shows. The next step's friction leaves out that `falseLoad`.

import package::bodies::bodies::{bodies, counts, nodes, settings};
import package::bodies::progress::{isRewound, progress};
import package::collision::neighbours::{leadsIsland};
import package::compute::tables::{NONE};
import package::math::matrix::{TINY};
import package::solver::search::{searches};

/// Sums over a body's nodes, of mass times a velocity.
struct Momenta {
  /// What it would have if nothing held it, what the safe point gives it, and what the trial point would have added.
  free: vec3f,
  made: vec3f,
  missed: vec3f,
}

/// One row for each body.
struct Shortage {
  momenta: Momenta,
  /// The velocity that it is given back.
  restored: vec3f,
}

var<storage, read_write> shortages: array<Shortage>;

@each(nodes, bodies.nodes) @into(shortages.momenta)
fn measureShortfall(node: u32, body: u32) -> Momenta {
  if ((progress[body].trialShare == 1.0 && !isRewound(body)) || bodies[body].hasPins != 0u) {
    return Momenta();
  }
  let own = nodes[node];
  let rate = own.mass / settings.timeStep;
  let free = own.mass * (own.velocity + settings.timeStep * bodies[body].acceleration);
  let made = rate * (own.offset - own.start);
  return Momenta(free, made, select(rate * (own.renewed - own.offset), own.mass * own.velocity - made, isRewound(body)));
}

/// The share s is the greatest for which the kinetic energy of made + s missed is at most the free or the made one.
@each(bodies, counts.bodies) @serial
fn restoreMomenta(island: u32) {
  if (!leadsIsland(island)) {
    return;
  }
  var squared = 0.0;
  var linear = 0.0;
  var room = 0.0;
  for (var body = island; body != NONE; body = progress[body].next) {
    let own = shortages[body].momenta;
    squared += dot(own.missed, own.missed) / bodies[body].mass;
    linear += dot(own.missed, own.made) / bodies[body].mass;
    room += dot(own.free - own.made, own.free + own.made) / bodies[body].mass;
  }
  let share = saturate((sqrt(linear * linear + squared * max(room, 0.0)) - linear) / (squared + TINY));
  for (var body = island; body != NONE; body = progress[body].next) {
    let momentum = share * shortages[body].momenta.missed;
    shortages[body].restored = momentum / bodies[body].mass;
    let sums = searches[body].products;
    let unborne = length(sums.imbalance + settings.timeStep * momentum) / (sums.load + TINY);
    bodies[body].falseLoad = select(0.0, saturate(unborne), searches[body].isCapped != 0u);
  }
}
