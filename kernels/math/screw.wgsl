// Small rigid motions, the forces that do work on them, and the 6x6 matrices between the two.

import package::math::matrix::{crossMatrix, diagonalMatrix, solveDefinite, trace};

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

/// A matrix with its translation eliminated.
struct Factors {
  linear: mat3x3f,
  eliminated: mat3x3f,
  schur: mat3x3f,
}

/// The Schur complement is singular if all that it sums lies on a line, hence the padding.
fn factorise(A: SpatialMatrix) -> Factors {
  let K = transpose(A.coupling);
  let eliminated = mat3x3f(solveDefinite(A.linear, K[0]), solveDefinite(A.linear, K[1]), solveDefinite(A.linear, K[2]));
  let padding = diagonalMatrix(vec3f(1e-5 * trace(A.angular)));
  return Factors(A.linear, eliminated, A.angular - A.coupling * eliminated + padding);
}

fn solveSpatial(factors: Factors, wrench: Wrench) -> Twist {
  let angular = solveDefinite(factors.schur, wrench.torque - wrench.force * factors.eliminated);
  return Twist(solveDefinite(factors.linear, wrench.force) - factors.eliminated * angular, angular);
}
