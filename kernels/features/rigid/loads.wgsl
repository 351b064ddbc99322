// Loads are the rigid bodies' counterpart of slots: a term reduces its gradient and Hessian into `loads`, over the
// body's six rigid motions and about its centre.

import package::math::matrix::{TINY};
import package::math::rounding::{EPSILON};
import package::math::screw::{SpatialSystem, addAt, pointSystem};
import package::math::symmetric::{Symmetric, addBlocks, blockMatrix, directedBlock};

struct Load {
  system: SpatialSystem,
  /// The stiffness against turning that comes from being pulled, as a pendulum is.
  tension: Symmetric,
  /// The sum of the gradients' lengths, to which the tolerance is relative.
  size: f32,
  /// How much of the gradient, and of g . P g, may be rounding.
  rounding: vec2f,
  /// The longest arm of any force.
  @max arm: f32,
}

var<storage, read_write> loads: array<Load>;

/// Of a point on a rigid body, at that distance from the centre. A pass corrects the error that it finds and adds a new
/// one, so this is twice that of a rotation in f32.
fn roundingOf(stiffness: f32, arm: f32) -> vec2f {
  let error = 4.0 * EPSILON * arm;
  return stiffness * error * vec2f(1.0, error);
}

/// Adds a spring that acts at one point of the body.
fn addPull(sum: Load, block: Symmetric, gradient: vec3f, arm: vec3f) -> Load {
  var load = sum;
  load.system = addAt(sum.system, pointSystem(blockMatrix(block), gradient), arm);
  let pull = max(-dot(gradient, arm), 0.0);
  load.tension = addBlocks(sum.tension, directedBlock(pull, -pull / (dot(arm, arm) + TINY), arm));
  load.size += length(gradient);
  load.arm = max(sum.arm, length(arm));
  return load;
}
