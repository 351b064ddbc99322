// A strand's preconditioner, which gives Newton's correction. Its Hessian is a band, so one pass along
// the strand and one back solve it, however stiff it is. Contact and links count by their diagonal blocks.
//
// A thread's axial stiffness is some 10^8 times its inertia, and f32 could not add the two. So each segment's tension
// at the minimum, -mu, is an unknown too, with the compliance 1/k on the diagonal:
//
//     A z + J^T mu = g - J^T pull        J z - mu / k = pull / k
//
// The present tension, `pull`, is kept out of both A and the forces, because a straight move stretches a segment by
// half the square of its turn. In A it would block the next turn, and as a force its rounding would start a new one.

import package::bodies::bodies::{bodies, counts, nodes};
import package::bodies::progress::{isDone};
import package::bodies::surface::{vertices};
import package::features::strand::rod::{isStrand, rods, segments, stiffnessOf};
import package::features::strand::solver::coupling::{coarseChange};
import package::math::matrix::{TINY, diagonalMatrix, outer, solveAbove, trace};
import package::math::rounding::{EPSILON};
import package::math::symmetric::{blockMatrix};
import package::solver::search::{Products, correct, searches};
import package::terms::gather::{gatherNodeBlock, nodeSums};
import package::terms::pair_rows::{gatherVertexBlock};
import package::terms::slots::{slots};

/// One row for each segment: its first node's z and its own mu, in terms of the z of the next two nodes.
struct Elimination {
  /// z = free - next z1 - second z2 - lever mu
  free: vec3f,
  next: mat3x3f,
  second: mat3x3f,
  lever: vec3f,
  /// mu = slopes.next . z1 + slopes.second . z2 + change
  nextSlope: vec3f,
  secondSlope: vec3f,
  change: f32,
}

var<storage, read_write> eliminations: array<Elimination>;
/// z, for each node of a strand.
var<storage, read_write> chainCorrections: array<vec3f>;

/// What the eliminated nodes contribute to the next two.
struct Front {
  own: mat3x3f,
  coupling: mat3x3f,
  next: mat3x3f,
  gradient: vec3f,
  nextGradient: vec3f,
  /// The size of the largest terms that have cancelled so far.
  gross: f32,
}

// A light thread's stiffness is mostly that of its pairs, so it takes their blocks afresh in each iteration.

@each(vertices, bodies.vertices) @serial
fn gatherChainVertices(vertex: u32, body: u32) {
  if (isStrand(body) && !isDone(body)) {
    gatherVertexBlock(vertex);
  }
}

@each(nodes, bodies.nodes) @serial
fn gatherChainNodes(node: u32, body: u32) {
  if (isStrand(body) && !isDone(body)) {
    gatherNodeBlock(node, body);
  }
}

@each(bodies, counts.bodies) @serial
fn solveChains(body: u32) {
  if (!isStrand(body) || isDone(body)) {
    return;
  }
  let range = rods[body].segments;
  let first = bodies[body].nodes.start;
  var front = Front();
  var rounding = vec2f(0.0);
  for (var index = 0u; index < range.count; index++) {
    front = eliminate(front, range.start + index, first + index, body);
    rounding += roundingAt(range.start + index, first + index, body);
  }
  searches[body].rounding = rounding;

  let last = first + range.count;
  var z1 = invertAt(front.own, front.gross, last) * (front.gradient + slackGradient(last, body));
  var z2 = vec3f(0.0);
  chainCorrections[last] = z1;
  for (var index = range.count; index > 0u; index--) {
    let segment = range.start + index - 1u;
    let row = eliminations[segment];
    let mu = dot(row.nextSlope, z1) + dot(row.secondSlope, z2) + row.change;
    let z = row.free - row.next * z1 - row.second * z2 - mu * row.lever;
    chainCorrections[first + index - 1u] = z;
    segments[segment].tensions = vec2f(max(-mu, 0.0), segments[segment].tensions.x);
    z2 = z1;
    z1 = z;
  }
}

@each(nodes, bodies.nodes) @into(searches.products)
fn correctChains(node: u32, body: u32) -> Products {
  if (!isStrand(body) || isDone(body)) {
    return Products();
  }
  return correct(node, body, chainCorrections[node] + coarseChange(node, body));
}

/// Adds the segment and the bend at its far node, and then eliminates its first node and its mu.
fn eliminate(front: Front, segment: u32, node: u32, body: u32) -> Front {
  let own = segments[segment];
  let t = own.tangent;
  // It counts along the segment too, where it is small beside k, and keeps the pivots well conditioned.
  let turning = own.tensions.x / (own.span + TINY);
  // The bend's weights at its three nodes, each times the root of its stiffness.
  var w = vec3f(0.0);
  if (segment + 1u < rods[body].segments.start + rods[body].segments.count) {
    let outerWeights = 1.0 / vec2f(own.restLength, segments[segment + 1u].restLength);
    w = sqrt(stiffnessOf(body) * segments[segment + 1u].bending)
      * vec3f(outerWeights.x, -outerWeights.x - outerWeights.y, outerWeights.y);
  }
  let gross = max(front.gross, dot(w, w));
  let inverse = invertAt(front.own + diagonalMatrix(vec3f(turning + w.x * w.x)), gross, node);
  let B = front.coupling + diagonalMatrix(vec3f(w.x * w.y - turning));
  let c = w.x * w.z;
  let free = inverse * (front.gradient + slackGradient(node, body));
  let next = inverse * B;
  let lever = -(inverse * t);

  let compliance = 1.0 / (stiffnessOf(body) * own.stretching);
  let stiffness = 1.0 / (compliance - dot(t, lever));
  let a = t - lever * B;
  let b = -c * lever;
  let change = -stiffness * (dot(t, free) + compliance * own.pull);
  eliminations[segment] = Elimination(free, next, c * inverse, lever, stiffness * a, stiffness * b, change);
  return Front(
    front.next + diagonalMatrix(vec3f(turning + w.y * w.y)) - transpose(B) * next + stiffness * outer(a, a),
    diagonalMatrix(vec3f(w.y * w.z)) - c * transpose(next) + stiffness * outer(a, b),
    diagonalMatrix(vec3f(w.z * w.z)) - c * c * inverse + stiffness * outer(b, b),
    front.nextGradient - free * B - change * a,
    -c * free - change * b,
    gross,
  );
}

/// The node's gradient without the pull of its segments.
fn slackGradient(node: u32, body: u32) -> vec3f {
  let range = rods[body].segments;
  let index = node - bodies[body].nodes.start;
  let before = segments[range.start + max(index, 1u) - 1u];
  let after = segments[range.start + min(index, range.count - 1u)];
  var gradient = nodeSums[node].load + f32(index > 0u) * before.shear - f32(index < range.count) * after.shear;
  let own = nodeSums[node].slots;
  for (var slot = own.start; slot < own.start + own.count; slot++) {
    if (slot != before.slots.y && slot != after.slots.x) {
      gradient += slots[bodies[body].slots.start + slot].gradient;
    }
  }
  return gradient;
}

/// The inverse of a node's pivot, or zero if it is pinned. The padding stands in for what rounding has cancelled.
fn invertAt(elastic: mat3x3f, gross: f32, node: u32) -> mat3x3f {
  let sum = elastic + blockMatrix(nodeSums[node].block);
  let A = sum + diagonalMatrix(vec3f(nodes[node].mass + 2.0 * EPSILON * abs(trace(sum)) + 3.0 * shortfall(sum)));
  let m = nodes[node].mobility;
  // The last pivots belong to the rigid motions, and in a short, stiff strand they may be all rounding error.
  let least = max(nodes[node].mass, 10.0 * EPSILON * max(gross, trace(A)));
  return mat3x3f(
    solveAbove(A, vec3f(m, 0.0, 0.0), least), solveAbove(A, vec3f(0.0, m, 0.0), least),
    solveAbove(A, vec3f(0.0, 0.0, m), least)
  );
}

/// About how far a matrix is from being positive semi-definite, by its minors of one and two rows.
fn shortfall(A: mat3x3f) -> f32 {
  let diagonal = vec3f(A[0].x, A[1].y, A[2].z);
  let roots = sqrt(max(diagonal, vec3f(0.0)));
  let worst = max(-diagonal, abs(vec3f(A[0].y, A[1].z, A[0].z)) - roots * roots.yzx);
  return max(max(worst.x, worst.y), max(worst.z, 0.0));
}

/// How much of the net force, and of g . z, may come from rounding a node's offset and its segment's length.
fn roundingAt(segment: u32, node: u32, body: u32) -> vec2f {
  let error = EPSILON * (segments[segment].span + length(nodes[node].offset));
  let live = trace(blockMatrix(nodeSums[node].block));
  let own = segments[segment];
  let elastic = stiffnessOf(body) * (own.stretching + own.bending / (own.restLength * own.restLength));
  // Elastic forces cancel in the sum, except those on a pin.
  let held = abs(nodes[node].mobility - nodes[node + 1u].mobility);
  return error * vec2f(live + held * elastic, (live + elastic) * error);
}
