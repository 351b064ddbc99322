// Small rigid motions, the forces that do work on them, and the 6x6 matrices between the two.

import package::math::matrix::{crossMatrix, diagonalMatrix, trace};
import package::math::rounding::{PADDING};
import package::math::symmetric::{Symmetric, applyBlock, blockMatrix, invertDefinite, symmetricPart};

/// Moves a point at `arm` from the origin by linear + angular x arm.
struct Twist {
  linear: vec3f,
  angular: vec3f,
}

struct Wrench {
  force: vec3f,
  torque: vec3f,
}

struct SpatialMatrix {
  /// Force for translation, torque for translation, and torque for rotation.
  linear: mat3x3f,
  coupling: mat3x3f,
  angular: mat3x3f,
}

/// A Hessian and a gradient over the six rigid motions, about one origin.
struct SpatialSystem {
  matrix: SpatialMatrix,
  wrench: Wrench,
}

fn motionAt(twist: Twist, arm: vec3f) -> vec3f {
  return twist.linear + cross(twist.angular, arm);
}

fn addTwists(a: Twist, b: Twist) -> Twist {
  return Twist(a.linear + b.linear, a.angular + b.angular);
}

fn scaleTwist(twist: Twist, factor: f32) -> Twist {
  return Twist(factor * twist.linear, factor * twist.angular);
}

fn work(wrench: Wrench, twist: Twist) -> f32 {
  return dot(wrench.force, twist.linear) + dot(wrench.torque, twist.angular);
}

/// Adds a system whose origin lies at `arm` from the sum's: the parallel-axis theorem.
fn addAt(sum: SpatialSystem, part: SpatialSystem, arm: vec3f) -> SpatialSystem {
  let A = part.matrix;
  let coupling = A.coupling + crossMatrix(arm, A.linear);
  let angular = A.angular + crossMatrix(arm, transpose(coupling)) + transpose(crossMatrix(arm, transpose(A.coupling)));
  let force = part.wrench.force;
  return SpatialSystem(
    SpatialMatrix(sum.matrix.linear + A.linear, sum.matrix.coupling + coupling, sum.matrix.angular + angular),
    Wrench(sum.wrench.force + force, sum.wrench.torque + part.wrench.torque + cross(arm, force)),
  );
}

/// A 3x3 block and a gradient that act at the origin.
fn pointSystem(block: mat3x3f, gradient: vec3f) -> SpatialSystem {
  var system = SpatialSystem();
  system.matrix.linear = block;
  system.wrench.force = gradient;
  return system;
}

fn addMatrices(a: SpatialMatrix, b: SpatialMatrix) -> SpatialMatrix {
  return SpatialMatrix(a.linear + b.linear, a.coupling + b.coupling, a.angular + b.angular);
}

fn addMatrixAt(sum: SpatialMatrix, part: SpatialMatrix, arm: vec3f) -> SpatialMatrix {
  return addAt(SpatialSystem(sum, Wrench()), SpatialSystem(part, Wrench()), arm).matrix;
}

fn subtractWrench(a: Wrench, b: Wrench) -> Wrench {
  return Wrench(a.force - b.force, a.torque - b.torque);
}

fn addWrenchAt(sum: Wrench, part: Wrench, arm: vec3f) -> Wrench {
  return Wrench(sum.force + part.force, sum.torque + part.torque + cross(arm, part.force));
}

/// A matrix with its translation eliminated: the inverses of that block and of the Schur complement.
struct Factors {
  linear: Symmetric,
  eliminated: mat3x3f,
  angular: Symmetric,
}

/// The Schur complement is singular if all that it sums lies on a line, hence the padding.
fn factorise(A: SpatialMatrix) -> Factors {
  let linear = invertDefinite(symmetricPart(A.linear));
  let eliminated = blockMatrix(linear) * transpose(A.coupling);
  let padding = diagonalMatrix(vec3f(PADDING * abs(trace(A.angular))));
  return Factors(linear, eliminated, invertDefinite(symmetricPart(A.angular - A.coupling * eliminated + padding)));
}

fn solveSpatial(factors: Factors, wrench: Wrench) -> Twist {
  let angular = applyBlock(factors.angular, wrench.torque - wrench.force * factors.eliminated);
  return Twist(applyBlock(factors.linear, wrench.force) - factors.eliminated * angular, angular);
}

fn mixTwists(a: Twist, b: Twist, share: f32) -> Twist {
  return Twist(mix(a.linear, b.linear, share), mix(a.angular, b.angular, share));
}
