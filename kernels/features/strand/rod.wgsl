// A round rod that is straight at rest and does not resist twist. With e a segment and L its length at rest,
// E = sum EA/2L (|e| - L)^2 + sum EI/2D |b|^2, where b is the change in e/L at a node and D half of its two segments.
// Unstretched, |b| = 2 sin(angle / 2). The bending energy is quadratic, so it stays smooth in the tightest knot.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::bodies::progress::{Line, isDone, noLine, progress, quadraticLine};
import package::compute::tables::{Range};
import package::math::matrix::{TINY, unit};
import package::terms::energy::{energies};
import package::terms::slots::{slots};

/// One row for each body.
struct Rod {
  segments: Range,
  /// The ratio of viscosity to stiffness, in steps.
  damping: f32,
}

/// From a node to the next. Its bend is the one at that first node.
struct Segment {
  body: u32,
  /// For its two nodes.
  slots: vec2u,
  restLength: f32,
  /// EA/L in N/m, and EI/D in joules, which is 0 for the first.
  stretching: f32,
  bending: f32,
  /// |e| and the softened |b| at the start of the step.
  before: vec2f,
  /// Where the gradient was last taken: e / |e|, |e|, dE/d|e|, and the bending energy's dE/de.
  tangent: vec3f,
  span: f32,
  pull: f32,
  shear: vec3f,
  /// What dE/d|e| will be at the minimum, by the latest estimate and by the one before. See `solver/band.wgsl`.
  tensions: vec2f,
}

var<storage, read_write> rods: array<Rod>;
var<storage, read_write> segments: array<Segment>;

fn isStrand(body: u32) -> bool {
  return rods[body].segments.count > 0u;
}

@each(segments, rods.segments)
fn prepareSegments(segment: u32, body: u32) {
  let span = length(edgeOf(segment, body));
  segments[segment].before = vec2f(span, softLength(bendAt(segment, body)));
  let tension = bodies[body].elasticWeight * segments[segment].stretching * (span - segments[segment].restLength);
  segments[segment].tensions = vec2f(max(tension, 0.0));
}

@each(segments, rods.segments)
fn segmentGradient(segment: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let own = segments[segment];
  let e = edgeOf(segment, body);
  let span = length(e);
  let weight = bodies[body].elasticWeight;
  let pull = weight * own.stretching * ((span - own.restLength) + rods[body].damping * (span - own.before.x));
  segments[segment].tangent = unit(e);
  segments[segment].span = span;
  segments[segment].pull = pull;
  let next = nextOf(segment, body);
  let shear = weight * (momentAt(segment, body) - f32(next != segment) * momentAt(next, body)) / own.restLength;
  segments[segment].shear = shear;
  let gradient = pull * unit(e) + shear;
  let outlets = bodies[body].slots.start + own.slots;
  slots[outlets.x].gradient = -gradient;
  slots[outlets.y].gradient = gradient;
}

/// A segment turns by at most about this many radians in one move, and shortens by at most this share.
const LONGEST_MOVE = 0.5;

/// The stiffness against turning comes from the tension that is expected, and compression has none.
@each(segments, rods.segments) @into(progress.line)
fn segmentCurvature(segment: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  let own = segments[segment];
  let q = edgeMotion(segment, body);
  let along = dot(q, own.tangent);
  let across = q - along * own.tangent;
  let previous = previousOf(segment, body);
  let turn = q / own.restLength - edgeMotion(previous, body) / segments[previous].restLength;
  let tension = max(own.tensions.x, own.tensions.y);
  var line = quadraticLine(
    stiffnessOf(body) * (own.stretching * along * along + own.bending * dot(turn, turn))
      + tension / (own.span + TINY) * dot(across, across)
  );
  line.limit = LONGEST_MOVE * own.span / (length(across) + max(-along, 0.0) + 1e-20);
  return line;
}

@each(segments, rods.segments) @into(energies)
fn segmentEnergy(segment: u32, body: u32) -> f32 {
  let own = segments[segment];
  let extension = length(edgeOf(segment, body)) - own.restLength;
  let b = bendAt(segment, body);
  return 0.5 * (own.stretching * extension * extension + own.bending * dot(b, b));
}

/// What turns a modulus into the step's stiffness, viscosity included.
fn stiffnessOf(body: u32) -> f32 {
  return bodies[body].elasticWeight * (1.0 + rods[body].damping);
}

/// dE/db. Viscosity resists the change in |b| alone, which no rigid motion brings.
fn momentAt(segment: u32, body: u32) -> vec3f {
  let b = bendAt(segment, body);
  return segments[segment].bending * (1.0 + rods[body].damping * (1.0 - segments[segment].before.y / softLength(b))) * b;
}

/// In radians. It rounds off the corner that |b| has where the rod is straight.
const LEAST_BEND = 1e-3;

fn softLength(b: vec3f) -> f32 {
  return sqrt(dot(b, b) + LEAST_BEND * LEAST_BEND);
}

fn bendAt(segment: u32, body: u32) -> vec3f {
  let previous = previousOf(segment, body);
  return edgeOf(segment, body) / segments[segment].restLength - edgeOf(previous, body) / segments[previous].restLength;
}

fn firstNodeOf(segment: u32, body: u32) -> u32 {
  return bodies[body].nodes.start + (segment - rods[body].segments.start);
}

fn edgeOf(segment: u32, body: u32) -> vec3f {
  let node = firstNodeOf(segment, body);
  return nodeDifference(node + 1u, node);
}

fn edgeMotion(segment: u32, body: u32) -> vec3f {
  let node = firstNodeOf(segment, body);
  return nodes[node + 1u].direction - nodes[node].direction;
}

/// At an end, the segment itself.
fn previousOf(segment: u32, body: u32) -> u32 {
  return max(segment, rods[body].segments.start + 1u) - 1u;
}

fn nextOf(segment: u32, body: u32) -> u32 {
  return min(segment + 1u, rods[body].segments.start + rods[body].segments.count - 1u);
}
