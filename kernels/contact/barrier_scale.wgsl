// kappa, the barrier's stiffness. A soft body's follows from its elasticity. That of a *hard* one, which is reduced or
// stiff, follows from its mass, and a large load would press it to the least clearance. So its barrier stiffens while
// a pair closes in, and softens again afterwards (Li et al. 2020).

import package::bodies::bodies::{bodies, counts, isMoving, isStiff};
import package::bodies::progress::{isDone};
import package::bodies::reduced::{isReduced};
import package::bodies::surface::{NARROWEST_GAP, gapBetween, surfaces, vertices};
import package::collision::candidates::{Candidate};
import package::collision::ccd::{nearCandidate, nearPairs};
import package::collision::distance::{EDGE_EDGE};
import package::collision::pair::{LEAST_CLEARANCE};
import package::math::matrix::{HUGE};
import package::math::rounding::{EPSILON};

/// One row for each body.
struct BarrierScale {
  /// How often kappa has been doubled, in this step and in the last.
  doublings: vec2f,
  /// The greatest ratio of gap to clearance among its pairs: at the last sweep, and as bits, at this one.
  tightness: f32,
  tightest: atomic<u32>,
}

var<storage, read_write> barrierScales: array<BarrierScale>;

fn isHard(body: u32) -> bool {
  return isReduced(body) || isStiff(body);
}

/// kappa follows the softer side, so the barrier is about as stiff as what it pushes. A light, hard body does not yield
/// like a soft one but transmits a heavy one's load, so two hard bodies take the geometric mean.
fn pairStiffness(candidate: Candidate, isLagged: bool) -> f32 {
  let v = candidate.pair.vertices;
  let r = vec4f(
    vertices[v.x].barrierStiffness, vertices[v.y].barrierStiffness, vertices[v.z].barrierStiffness,
    vertices[v.w].barrierStiffness,
  );
  var sides = select(vec2f(r.x, min(r.y, min(r.z, r.w))), min(r.xz, r.yw), candidate.pair.kind == EDGE_EDGE);
  let owners = vec2u(vertices[v.x].body, vertices[v.w].body);
  let areHard = vec2<bool>(isHard(owners.x), isHard(owners.y)) & (sides < vec2f(HUGE));
  if (any(areHard)) {
    let first = barrierScales[owners.x].doublings;
    let second = barrierScales[owners.y].doublings;
    sides *= exp2(select(vec2f(first.x, second.x), vec2f(first.y, second.y), isLagged));
  }
  return narrowing(candidate) * select(min(sides.x, sides.y), sqrt(sides.x) * sqrt(sides.y), all(areHard));
}

/// A narrowed gap has less room to build up the same force, so it is stiffer in proportion. That includes one that the
/// rest shape narrows by more than half, as between the lips of a cut.
fn narrowing(candidate: Candidate) -> f32 {
  let natural = min(surfaces[candidate.body].naturalGap, surfaces[candidate.other].naturalGap);
  let gap = gapBetween(candidate.body, candidate.other);
  let own = clamp(2.0 * candidate.pair.gap, NARROWEST_GAP * gap, gap);
  return max(select(natural / own, 1.0, natural >= HUGE), 1.0);
}

/// The ratio of gap to clearance above which the barrier stiffens. It softens again below the root of that.
const TIGHT = 25.0;

@each(nearPairs, counts.nearPairs)
fn measureTightness(near: u32) {
  let candidate = nearCandidate(near);
  let tightness = candidate.pair.gap / max(nearPairs[near].clearance, LEAST_CLEARANCE * candidate.pair.gap);
  if (tightness >= sqrt(TIGHT)) {
    atomicMax(&barrierScales[candidate.body].tightest, bitcast<u32>(tightness));
    atomicMax(&barrierScales[candidate.other].tightest, bitcast<u32>(tightness));
  }
}

/// At each sweep. Each halving of the clearance makes the barrier eight times stiffer.
@each(bodies, counts.bodies) @serial
fn raiseBarrierScales(body: u32) {
  let tightness = bitcast<f32>(atomicExchange(&barrierScales[body].tightest, 0u));
  if (isHard(body) && !isDone(body)) {
    let more = 3.0 * log2(max(tightness / max(barrierScales[body].tightness, TIGHT), 1.0));
    // Where no stiffness would part a pair, kappa stops short of rounding away the body's mass.
    barrierScales[body].doublings.x = min(barrierScales[body].doublings.x + more, -log2(8.0 * EPSILON));
    barrierScales[body].tightness = tightness;
  }
}

/// At the end of a step. The next step's friction takes its normal force from the scale before this change.
@each(bodies, counts.bodies) @serial
fn lowerBarrierScales(body: u32) {
  if (isMoving(body)) {
    let doublings = barrierScales[body].doublings.x;
    barrierScales[body].doublings = vec2f(max(doublings - f32(sqrt(TIGHT) > barrierScales[body].tightness), 0.0), doublings);
  }
}
