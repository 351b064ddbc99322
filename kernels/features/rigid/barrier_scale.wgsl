// A light rigid body's barrier stiffness comes from its mass alone, and a large load would press it to the least
// clearance. So the barrier stiffens while a pair closes in, and softens again afterwards (Li et al. 2020).

import package::bodies::surface::{surfaces};
import package::features::rigid::rigid::{rigids};

/// As ratios of gap to clearance.
const TIGHT = 25.0;
const LOOSE = 5.0;
const MOST_DOUBLINGS = 20.0;

/// In each iteration. Each halving of the clearance makes the barrier eight times stiffer.
fn raiseBarrierScale(body: u32, tightness: f32) {
  let doublings = 3.0 * log2(max(tightness / max(rigids[body].tightness, TIGHT), 1.0));
  surfaces[body].barrierScale.x = min(surfaces[body].barrierScale.x + doublings, MOST_DOUBLINGS);
  rigids[body].tightness = tightness;
}

/// At the end of a step. The next step's friction takes its normal force from the scale before this change.
fn lowerBarrierScale(body: u32) {
  let doublings = surfaces[body].barrierScale.x;
  surfaces[body].barrierScale = vec2f(max(doublings - f32(LOOSE > rigids[body].tightness), 0.0), doublings);
}
