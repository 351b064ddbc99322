// The 6x6 blocks that couple two sets of rigid motions. Unlike a `SpatialMatrix`, such a block is not symmetric.

import package::math::matrix::{crossMatrix};
import package::math::screw::{Factors, SpatialMatrix, Twist, Wrench, addMatrices};
import package::math::symmetric::{Symmetric, blockMatrix};

/// The wrench on one for a twist of the other.
struct SpatialBlock {
  /// Force for translation and for rotation, and torque for translation and for rotation.
  linear: mat3x3f,
  turning: mat3x3f,
  coupling: mat3x3f,
  angular: mat3x3f,
}

/// Turns the force for a point's translation into that for a rotation about an origin from which the point is at `arm`.
fn forceForTurn(K: mat3x3f, arm: vec3f) -> mat3x3f {
  return mat3x3f(K[2] * arm.y - K[1] * arm.z, K[0] * arm.z - K[2] * arm.x, K[1] * arm.x - K[0] * arm.y);
}

/// Z_a^T K Z_b. A lever (m, w) stands for the motion Z (v, omega) = w v + omega x m; a single point's is (arm, 1).
fn blockBetween(a: vec4f, K: mat3x3f, b: vec4f) -> SpatialBlock {
  let linear = b.w * K;
  let turning = forceForTurn(K, b.xyz);
  return SpatialBlock(a.w * linear, a.w * turning, crossMatrix(a.xyz, linear), crossMatrix(a.xyz, turning));
}

/// Adds the stiffness of a point at `arm`.
fn addBlockAt(sum: SpatialMatrix, block: Symmetric, arm: vec3f) -> SpatialMatrix {
  return addMatrices(sum, lowerPart(blockBetween(vec4f(arm, 1.0), blockMatrix(block), vec4f(arm, 1.0))));
}

fn addSpatialBlocks(a: SpatialBlock, b: SpatialBlock) -> SpatialBlock {
  return SpatialBlock(a.linear + b.linear, a.turning + b.turning, a.coupling + b.coupling, a.angular + b.angular);
}

/// A - L U^T
fn subtractProduct(A: SpatialBlock, L: SpatialBlock, U: SpatialBlock) -> SpatialBlock {
  return SpatialBlock(
    A.linear - L.linear * transpose(U.linear) - L.turning * transpose(U.turning),
    A.turning - L.linear * transpose(U.coupling) - L.turning * transpose(U.angular),
    A.coupling - L.coupling * transpose(U.linear) - L.angular * transpose(U.turning),
    A.angular - L.coupling * transpose(U.coupling) - L.angular * transpose(U.angular),
  );
}

/// U D^-1, given the factors of D.
fn divideBlock(U: SpatialBlock, D: Factors) -> SpatialBlock {
  let turning = (U.turning - U.linear * D.eliminated) * blockMatrix(D.angular);
  let angular = (U.angular - U.coupling * D.eliminated) * blockMatrix(D.angular);
  return SpatialBlock(
    U.linear * blockMatrix(D.linear) - turning * transpose(D.eliminated), turning,
    U.coupling * blockMatrix(D.linear) - angular * transpose(D.eliminated), angular,
  );
}

fn wrenchFor(A: SpatialBlock, twist: Twist) -> Wrench {
  return Wrench(A.linear * twist.linear + A.turning * twist.angular, A.coupling * twist.linear + A.angular * twist.angular);
}

/// The same for A^T.
fn reactionFor(A: SpatialBlock, twist: Twist) -> Wrench {
  return Wrench(twist.linear * A.linear + twist.angular * A.coupling, twist.linear * A.turning + twist.angular * A.angular);
}

fn symmetricBlock(A: SpatialMatrix) -> SpatialBlock {
  return SpatialBlock(A.linear, transpose(A.coupling), A.coupling, A.angular);
}

fn lowerPart(A: SpatialBlock) -> SpatialMatrix {
  return SpatialMatrix(A.linear, A.coupling, A.angular);
}

/// That of the transpose.
fn upperPart(A: SpatialBlock) -> SpatialMatrix {
  return SpatialMatrix(transpose(A.linear), transpose(A.turning), transpose(A.angular));
}
