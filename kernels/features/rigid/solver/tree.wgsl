// The rigid bodies' preconditioner, which gives the Newton step. An assembly's Hessian is a tree of 6x6 blocks, solved
// from the leaves to the root and back (Baraff 1996), so a joint's stiffness may far exceed its bodies' inertia.

import package::bodies::bodies::{bodies, counts};
import package::compute::tables::{NONE};
import package::features::rigid::assemblies::{Coupling, members};
import package::features::rigid::loads::{closenessOf, loads};
import package::features::rigid::motion::{inertiaSystem};
import package::features::rigid::orthogonality::{turnLimit};
import package::features::rigid::rigid::{isUnfinishedRigid, rigids};
import package::math::matrix::{TINY, diagonalMatrix};
import package::math::screw::{
  Factors, SpatialMatrix, SpatialSystem, Twist, Wrench, addAt, factorise, motionAt, solveSpatial
};
import package::math::symmetric::{blockMatrix};

@each(bodies, counts.bodies) @serial
fn solveAssemblies(root: u32) {
  if (!isUnfinishedRigid(root) || members[root].parent != NONE) {
    return;
  }
  var last = root;
  for (var body = root; body != NONE; body = members[body].next) {
    assemble(body);
    last = body;
  }
  for (var body = last; body != root; body = members[body].previous) {
    eliminate(body);
  }
  members[root].correction = solveSpatial(factorise(members[root].system.matrix), members[root].system.wrench);
  for (var body = members[root].next; body != NONE; body = members[body].next) {
    substitute(body);
  }
}

fn assemble(body: u32) {
  var system = addAt(inertiaSystem(body), loads[body].system, vec3f(0.0));
  // A turn closes a pair at second order, which the Hessian misses, and each move would halve the clearance. So the
  // correction is damped to a turn that the clearance allows (Levenberg 1944).
  let allowed = min(turnLimit(body), inverseSqrt(closenessOf(body).x * rigids[body].span + TINY));
  system.matrix.angular += blockMatrix(loads[body].tension) + diagonalMatrix(vec3f(length(system.wrench.torque) / allowed));
  members[body].system = system;
  members[body].gradient = system.wrench;
}

/// A member with Hessian A and gradient g, on a spring K, adds K (K + A)^-1 A and K (K + A)^-1 g to its parent's.
/// Unlike K - K (K + A)^-1 K, this loses nothing to cancellation.
fn eliminate(body: u32) {
  let spring = members[body].coupling;
  let own = addAt(SpatialSystem(), members[body].system, -spring.arm);
  members[body].system = own;
  let factors = factoriseWith(own.matrix, spring);
  let A = own.matrix;
  let across = transpose(A.coupling);
  var felt = SpatialSystem();
  for (var axis = 0; axis < 3; axis++) {
    let pushed = pull(spring, solveSpatial(factors, Wrench(A.linear[axis], A.coupling[axis])));
    felt.matrix.linear[axis] = pushed.force;
    felt.matrix.coupling[axis] = pushed.torque;
    felt.matrix.angular[axis] = pull(spring, solveSpatial(factors, Wrench(across[axis], A.angular[axis]))).torque;
  }
  felt.wrench = pull(spring, solveSpatial(factors, own.wrench));
  let parent = members[body].parent;
  members[parent].system = addAt(members[parent].system, felt, spring.parentArm);
}

/// (K + A) z = g + K z_parent
fn substitute(body: u32) {
  let spring = members[body].coupling;
  let own = members[body].system;
  let parent = members[members[body].parent].correction;
  let dragged = pull(spring, Twist(motionAt(parent, spring.parentArm), parent.angular));
  let wrench = Wrench(own.wrench.force + dragged.force, own.wrench.torque + dragged.torque);
  let atPivot = solveSpatial(factoriseWith(own.matrix, spring), wrench);
  members[body].correction = Twist(motionAt(atPivot, -spring.arm), atPivot.angular);
}

fn factoriseWith(A: SpatialMatrix, spring: Coupling) -> Factors {
  return factorise(SpatialMatrix(A.linear + blockMatrix(spring.linear), A.coupling, A.angular + blockMatrix(spring.angular)));
}

fn pull(spring: Coupling, twist: Twist) -> Wrench {
  return Wrench(blockMatrix(spring.linear) * twist.linear, blockMatrix(spring.angular) * twist.angular);
}
