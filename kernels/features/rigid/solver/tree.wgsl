// Newton's correction for the rigid bodies, which takes the preconditioner's place.
// Jointed bodies form an assembly. Its Hessian is a tree of 6x6 blocks, which is solved from the leaves to the root
// and back (Baraff 1996), so a joint may be far stiffer than its bodies are heavy.

import package::bodies::bodies::{bodies, counts};
import package::features::rigid::rigid::{isUnfinishedRigid, rigids, strainOf};
import package::compute::tables::{NONE};
import package::math::matrix::{TINY, diagonalMatrix};
import package::math::screw::{
  Factors, RigidMatrix, RigidSystem, Twist, Wrench, addAt, factorise, motionAt, solveRigid
};
import package::math::symmetric::{Symmetric, blockMatrix};
import package::features::rigid::loads::{loads};
import package::features::rigid::motion::{inertiaSystem};

/// A spring between a member and its parent, about a pivot.
struct Coupling {
  linear: Symmetric,
  angular: Symmetric,
  /// To the pivot, from each one's centre.
  arm: vec3f,
  parentArm: vec3f,
}

/// One row for each body.
struct Member {
  /// Bodies, or NONE. The list starts at the root, and has parents before their children.
  parent: u32,
  next: u32,
  previous: u32,
  coupling: Coupling,
  /// With its children eliminated.
  system: RigidSystem,
  gradient: Wrench,
  correction: Twist,
}

var<storage, read_write> members: array<Member>;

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
  members[root].correction = solveRigid(factorise(members[root].system.matrix), members[root].system.wrench);
  for (var body = members[root].next; body != NONE; body = members[body].next) {
    substitute(body);
  }
}

fn assemble(body: u32) {
  var system = addAt(inertiaSystem(body), loads[body].system, vec3f(0.0));
  // A turn closes a pair by its square, which no block sees, and each move would halve the clearance. So the
  // correction is damped to a turn that the clearance allows (Levenberg 1944).
  let allowed = min(trustedTurn(body), inverseSqrt(loads[body].closeness.x * rigids[body].span + TINY));
  system.matrix.angular += blockMatrix(loads[body].tension) + diagonalMatrix(vec3f(length(system.wrench.torque) / allowed));
  members[body].system = system;
  members[body].gradient = system.wrench;
}

/// The greatest turn of one move, in radians. It shrinks while strain that cannot be undone yet piles up.
fn trustedTurn(body: u32) -> f32 {
  return max(0.4 - strainOf(body), 0.02);
}

/// A member with Hessian A and gradient g, on a spring K, adds K (K + A)^-1 A and K (K + A)^-1 g to its parent's.
/// Unlike K - K (K + A)^-1 K, this loses nothing to cancellation.
fn eliminate(body: u32) {
  let spring = members[body].coupling;
  let own = addAt(RigidSystem(), members[body].system, -spring.arm);
  members[body].system = own;
  let factors = factoriseWith(own.matrix, spring);
  let A = own.matrix;
  let across = transpose(A.coupling);
  var felt = RigidSystem();
  for (var axis = 0; axis < 3; axis++) {
    let pushed = pull(spring, solveRigid(factors, Wrench(A.linear[axis], A.coupling[axis])));
    felt.matrix.linear[axis] = pushed.force;
    felt.matrix.coupling[axis] = pushed.torque;
    felt.matrix.angular[axis] = pull(spring, solveRigid(factors, Wrench(across[axis], A.angular[axis]))).torque;
  }
  felt.wrench = pull(spring, solveRigid(factors, own.wrench));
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
  let atPivot = solveRigid(factoriseWith(own.matrix, spring), wrench);
  members[body].correction = Twist(motionAt(atPivot, -spring.arm), atPivot.angular);
}

fn factoriseWith(A: RigidMatrix, spring: Coupling) -> Factors {
  return factorise(RigidMatrix(A.linear + blockMatrix(spring.linear), A.coupling, A.angular + blockMatrix(spring.angular)));
}

fn pull(spring: Coupling, twist: Twist) -> Wrench {
  return Wrench(blockMatrix(spring.linear) * twist.linear, blockMatrix(spring.angular) * twist.angular);
}
