// Slots for the terms that act on pairs of primitives: friction's rows come first, then contact's. Forces gather on
// the surface vertices, and return to the nodes through the transpose of each vertex's blend.

import package::bodies::bodies::{bodies, counts, isMoving, settings};
import package::bodies::progress::{isDone};
import package::bodies::reduced::{isReduced};
import package::bodies::surface::{vertexPosition, vertices};
import package::collision::neighbours::{neighbours};
import package::compute::tables::{NONE, Range};
import package::math::matrix::{HUGE};
import package::math::screw::{Wrench};
import package::math::symmetric::{Symmetric, addBlocks, isotropicBlock, scaleBlock};
import package::terms::slots::{Slot, liveSlots};

/// One row for each pair.
struct PairBlock {
  /// The stiffness against relative motion of the closest points.
  block: Symmetric,
  other: u32,
  /// For friction, the normal: it acts on the surface of a round body, and not on its core.
  lever: vec3f,
  /// The barrier's energy; then 1 / clearance and gap / clearance.
  energy: f32,
  closeness: vec2f,
}

/// Four rows for each pair.
struct PairSlot {
  vertex: u32,
  /// The gradient, and in w the vertex's share of the pair's block. The shares of a side sum to one, so the blocks
  /// are right for an aggregate that holds that side, and bound the diagonal ones from above.
  gradient: vec4f,
  /// The vertex, or NONE if it gathers nothing from this slot.
  key: u32,
  /// The rows of this table sorted by that, and the body of the row that `sorted` names.
  sorted: u32,
  body: u32,
}

/// The rows of the contact model's lists that a body owns. One row for each body, written on the device.
struct PairRanges {
  frictions: Range,
  contacts: Range,
  /// For a reduced body, the rows of `pairSlots.sorted` that name the first slot of each of its sides of a pair.
  sides: Range,
}

var<storage, read_write> pairRanges: array<PairRanges>;
var<storage, read_write> pairBlocks: array<PairBlock>;
var<storage, read_write> pairSlots: array<PairSlot>;
/// For each vertex, where its rows start in `pairSlots.sorted`.
var<storage, read_write> firstPairSlots: array<u32>;
/// For each body, the joules in its barrier against itself.
var<storage, read_write> selfEnergies: array<f32>;

/// A reduced body takes its whole side of a pair at once, through the side's first slot. It has no pairs with itself.
fn openPairSlots(row: u32, corners: vec4u, isUsed: vec4<bool>, other: u32, lever: vec3f) {
  pairBlocks[row].other = other;
  pairBlocks[row].lever = lever;
  pairBlocks[row].closeness = vec2f(0.0);
  var lastBody = NONE;
  for (var k = 0u; k < 4u; k++) {
    let vertex = corners[k];
    let body = vertices[vertex].body;
    let gathers = select(isUsed[k], body != lastBody, isReduced(body)) && vertices[vertex].effectiveStiffness < HUGE;
    pairSlots[4u * row + k].vertex = vertex;
    pairSlots[4u * row + k].key = select(NONE, vertex, gathers);
    lastBody = body;
  }
}

/// The slots are sorted by vertex, so each body's are consecutive.
@each(bodies, counts.bodies) @serial
fn divideSides(body: u32) {
  var sides = Range(0u, 0u);
  if (isMoving(body) && isReduced(body)) {
    let own = bodies[body].vertices;
    sides = Range(firstPairSlots[own.start], firstPairSlots[own.start + own.count] - firstPairSlots[own.start]);
  }
  pairRanges[body].sides = sides;
}

@each(pairSlots, counts.pairSlots)
fn labelSides(index: u32) {
  if (index < firstPairSlots[counts.vertices]) {
    pairSlots[index].body = vertices[pairSlots[pairSlots[index].sorted].vertex].body;
  }
}

@each(vertices, bodies.vertices) @serial
fn gatherPairSlots(vertex: u32, body: u32) {
  if (isDone(body) || isReduced(body) || vertices[vertex].effectiveStiffness >= HUGE) {
    return;
  }
  var gradient = vec3f(0.0);
  var block = isotropicBlock(0.0);
  let end = firstPairSlots[vertex + 1u];
  for (var index = firstPairSlots[vertex]; index < end; index++) {
    let slot = pairSlots[index].sorted;
    let share = pairSlots[slot].gradient;
    gradient += share.xyz;
    block = addBlocks(block, scaleBlock(pairBlocks[slot >> 2u].block, share.w));
  }
  for (var k = 0; k < 4 && vertices[vertex].weights[k] != 0.0; k++) {
    let weight = vertices[vertex].weights[k];
    let slot = bodies[body].liveSlots.start + vertices[vertex].slots[k];
    liveSlots[slot] = Slot(weight * gradient, scaleBlock(block, abs(weight)));
  }
}

/// Where a side of a pair acts, from the weighted sum of its vertices.
fn leverOf(row: u32, vertex: u32) -> vec3f {
  let isFirst = vertices[pairSlots[4u * row].vertex].body == vertices[vertex].body;
  return select(1.0, -1.0, isFirst) * rollingRadius(vertex) * pairBlocks[row].lever;
}

fn rollingRadius(vertex: u32) -> f32 {
  return select(0.0, vertices[vertex].radius, isReduced(vertices[vertex].body));
}

struct Exchange {
  wrench: Wrench,
  energy: f32,
}

/// What each neighbour exerts on the body, friction included.
@each(bodies, counts.bodies) @serial
fn sumContactForces(body: u32) {
  if (!isMoving(body)) {
    return;
  }
  let range = bodies[body].neighbours;
  let pivot = vertexPosition(bodies[body].vertices.start);
  let contacts = Range(counts.frictions + pairRanges[body].contacts.start, pairRanges[body].contacts.count);
  let toForce = -1.0 / settings.loadWeight;
  for (var row = range.start; row < range.start + range.count; row++) {
    let normal = sumPairs(contacts, body, neighbours[row].other, pivot);
    let tangential = sumPairs(pairRanges[body].frictions, body, neighbours[row].other, pivot);
    neighbours[row].force = toForce * (normal.wrench.force + tangential.wrench.force);
    neighbours[row].torque = toForce * (normal.wrench.torque + tangential.wrench.torque);
    neighbours[row].pivot = pivot;
    neighbours[row].energy = normal.energy / settings.loadWeight;
  }
  selfEnergies[body] = sumPairs(contacts, body, body, pivot).energy / settings.loadWeight;
}

fn sumPairs(rows: Range, body: u32, other: u32, pivot: vec3f) -> Exchange {
  var sum = Exchange();
  for (var row = rows.start; row < rows.start + rows.count; row++) {
    if (pairBlocks[row].other != other) {
      continue;
    }
    sum.energy += pairBlocks[row].energy;
    for (var slot = 4u * row; slot < 4u * row + 4u && other != body; slot++) {
      let vertex = pairSlots[slot].vertex;
      if (vertices[vertex].body == body) {
        let gradient = pairSlots[slot].gradient.xyz;
        sum.wrench.force += gradient;
        sum.wrench.torque += cross(vertexPosition(vertex) - pivot + leverOf(row, vertex), gradient);
      }
    }
  }
  return sum;
}
