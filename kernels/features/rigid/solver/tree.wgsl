// The rigid bodies' preconditioner. A lone body is one aggregate of its island's coarse solve. An assembly's Hessian is
// a tree of 6x6 blocks, which is solved by itself, from the leaves to the root and back (Baraff 1996), so a joint's
// stiffness may far exceed its bodies' inertia.

import package::bodies::bodies::{bodies, counts};
import package::bodies::surface::{vertices};
import package::compute::tables::{NONE};
import package::features::rigid::assemblies::{Coupling, members};
import package::features::rigid::loads::{loads};
import package::features::rigid::motion::{inertiaSystem};
import package::features::rigid::moves::{roundTurn};
import package::features::rigid::rigid::{Place, isUnfinishedRigid, placeDifference, rigidPlace};
import package::math::matrix::{diagonalMatrix};
import package::math::screw::{
  Factors, SpatialMatrix, SpatialSystem, Twist, Wrench, addAt, addMatrices, factorise, motionAt, solveSpatial
};
import package::math::symmetric::{blockMatrix};
import package::solver::preconditioners::aggregates::{Lever, aggregates, aggregations, vertexLevers};

fn isLone(body: u32) -> bool {
  return members[body].parent == NONE && members[body].next == NONE;
}

fn aggregateOf(body: u32) -> u32 {
  return aggregations[body].aggregates.start;
}

/// At each renewal.
@each(vertices, bodies.vertices)
fn leverRigids(vertex: u32, body: u32) {
  if (isUnfinishedRigid(body)) {
    let arm = placeDifference(Place(vertices[vertex].anchor, vertices[vertex].trial), rigidPlace(body, vec3f(0.0)));
    vertexLevers[vertex] = Lever(vec4f(arm, 1.0), aggregateOf(body));
  }
}

/// At each set-up.
@each(bodies, counts.bodies)
fn weighRigids(body: u32) {
  if (isUnfinishedRigid(body)) {
    aggregations[body].isCoupled = u32(isLone(body));
    aggregates[aggregateOf(body)].matrix = ownMatrix(body);
  }
}

/// Without its pairs. A slender body would spin about its length so fast that the round ended before anything else had
/// moved, so the correction is damped to a turn that a round allows (Levenberg 1944).
fn ownMatrix(body: u32) -> SpatialMatrix {
  var matrix = addMatrices(inertiaSystem(body).matrix, loads[body].system.matrix);
  let damping = length(aggregates[aggregateOf(body)].wrench.torque) / roundTurn(body);
  matrix.angular += blockMatrix(loads[body].tension) + diagonalMatrix(vec3f(damping));
  return matrix;
}

@each(bodies, counts.bodies) @serial
fn solveAssemblies(root: u32) {
  if (!isUnfinishedRigid(root) || members[root].parent != NONE || isLone(root)) {
    return;
  }
  var last = root;
  for (var body = root; body != NONE; body = members[body].next) {
    let pairs = aggregates[aggregateOf(body)].pairs;
    members[body].system = SpatialSystem(addMatrices(ownMatrix(body), pairs), aggregates[aggregateOf(body)].wrench);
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
