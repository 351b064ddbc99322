// How far a pair may move along a straight line without crossing. Two convex primitives are apart for as long as
// a plane separates their vertices, and separation along a fixed normal is linear in the step.

import package::collision::distance::{Closest, POINT_HALF_SPACE, closestApproach, least, separationsAlong};
import package::collision::pair::{LEAST_CLEARANCE, Pair};
import package::math::matrix::{HUGE, TINY};
import package::math::polar::{perpendicular};
import package::math::rounding::{PADDING};

/// The share of its clearance, or of its gap if that is less, that a sweep must leave a pair.
const KEPT_SHARE = 0.3;

fn keptClearance(pair: Pair, clearance: f32) -> f32 {
  return max(KEPT_SHARE * min(clearance, pair.gap), min(clearance, LEAST_CLEARANCE * pair.gap));
}

/// The longest step for which no separation, changing at `rates`, uses up its `room`.
fn stepWithin(room: vec4f, rates: vec4f) -> f32 {
  let isClosing = rates < vec4f(-1e-20);
  return least(select(vec4f(HUGE), max(room, vec4f(0.0)) / select(vec4f(1.0), -rates, isClosing), isClosing));
}

/// The same for a plane that turns with the pair. A long primitive that tilts about the point of contact swings its far
/// end through a fixed plane, though the two come no nearer. With the normal n + alpha t each separation is a parabola
/// in alpha. Any t is safe; this least-squares one makes the smallest separations change like the distance.
fn turningStep(pair: Pair, points: mat3x3f, motion: mat3x3f, closest: Closest, kept: f32) -> f32 {
  let room = max(closest.separations - kept, vec4f(0.0));
  let rates = separationsAlong(pair.kind, closest.normal, motion);
  let u = perpendicular(closest.normal);
  let v = cross(closest.normal, u);
  let tightness = (least(room) + LEAST_CLEARANCE * pair.gap) / (room + LEAST_CLEARANCE * pair.gap);
  let a = tightness * separationsAlong(pair.kind, u, points);
  let b = tightness * separationsAlong(pair.kind, v, points);
  let wanted = tightness * (dot(closest.normal * motion, closest.weights.yzw) - rates);
  let scale = 1.0 / (dot(a, a) + dot(b, b) + pair.gap * pair.gap);
  let gram = scale * vec3f(dot(a, a), dot(b, b), dot(a, b)) + vec3f(PADDING, PADDING, 0.0);
  let fit = scale * vec2f(dot(a, wanted), dot(b, wanted));
  let turn = (gram.yx * fit - gram.z * fit.yx) / (gram.x * gram.y - gram.z * gram.z);
  let t = turn.x * u + turn.y * v;

  let slope = rates + separationsAlong(pair.kind, t, points);
  // The normal's length grows by at most alpha^2 t^2 / 2.
  let bend = separationsAlong(pair.kind, t, motion) - 0.5 * kept * dot(t, t);
  let square = slope * slope - 4.0 * bend * room;
  let sum = abs(slope) + sqrt(max(square, vec4f(0.0)));
  let falling = select(2.0 * room / (sum + TINY), vec4f(HUGE), square < vec4f(0.0));
  let rising = select(sum / max(-2.0 * bend, vec4f(1e-20)), vec4f(HUGE), bend >= vec4f(0.0));
  return min(least(select(rising, falling, slope < vec4f(0.0))), inverseSqrt(dot(t, t) + TINY));
}

/// Stopping early is safe, and few pairs need more than this.
const CCD_PLANES = 6;

/// A fraction of `motion`, at most 1, over which the distance stays above `kept`. One plane would stop a primitive
/// that only passes by, so each advance takes a new one (conservative advancement).
fn safeFraction(pair: Pair, points: mat3x3f, motion: mat3x3f, atStart: Closest, kept: f32) -> f32 {
  var fraction = 0.0;
  var closest = atStart;
  for (var attempt = 1; ; attempt++) {
    var further = stepWithin(closest.separations - kept, separationsAlong(pair.kind, closest.normal, motion));
    // A half-space's vertices do not bound it.
    if (pair.kind != POINT_HALF_SPACE && fraction + further < 1.0) {
      further = max(further, turningStep(pair, points + fraction * motion, motion, closest, kept));
    }
    fraction += further;
    if (attempt == CCD_PLANES || fraction >= 1.0 || further == 0.0) {
      break;
    }
    closest = closestApproach(pair.kind, points + fraction * motion);
    // A plane that rounding has tilted through one of them proves nothing.
    if (closest.distance <= 0.0) {
      break;
    }
  }
  return min(fraction, 1.0);
}
