// Bodies in reduced coordinates. Their nodes only carry their surface, and follow from fewer unknowns, such as a pose.
// The solver moves those nodes along their direction like any others. It leaves the rest to the body's own feature:
// the predictor, gathering the gradient, the search direction and the new velocity.

import package::bodies::bodies::{bodies};
import package::math::screw::{Twist};

/// The motion of the frame that such a body carries, which friction needs to roll a round surface. One row for each body.
struct FrameMotion {
  /// How far it has moved in this step. The turn is summed move by move, so it may pass pi.
  travel: Twist,
  /// Its part of the search direction.
  direction: Twist,
}

var<storage, read_write> frames: array<FrameMotion>;

fn isReduced(body: u32) -> bool {
  return bodies[body].isReduced != 0u;
}
