// Bodies and their nodes. A table with a `body` field is divided among the bodies by a Range, which is kept here or in
// a feature's own table. Indices stored in its rows count from the start of that body's ranges, so that a body can be
// moved or regrown.

import package::compute::tables::{Range};

struct Settings {
  /// h, in seconds.
  timeStep: f32,
  /// Converts the live terms' (loads') joules into the step's energy, in s^2. Under implicit Euler it is h^2.
  loadWeight: f32,
  /// The share of a step's change in velocity that comes from earlier steps' loads.
  loadMemory: f32,
  spectralRadius: f32,
  tolerance: f32,
  maxIterations: u32,
}

/// Rows in use. The host writes the fields up to `sunkPairs`. A list's count exceeds its capacity on overflow.
struct Counts {
  bodies: u32,
  nodes: u32,
  vertices: u32,
  pieces: u32,
  aggregates: u32,
  bridges: u32,
  exemptions: u32,
  sunkPairs: u32,
  neighbours: atomic<u32>,
  overlaps: atomic<u32>,
  candidates: atomic<u32>,
  nearPairs: atomic<u32>,
  frictions: u32,
  contacts: u32,
  pairSlots: u32,
  sides: u32,
}

/// A free row has no nodes and no primitives, and a static body no nodes. A sleeping one has its ranges emptied.
struct Body {
  nodes: Range,
  slots: Range,
  liveSlots: Range,
  blendSlots: Range,
  vertices: Range,
  primitives: Range,
  /// Written by the broad phase.
  neighbours: Range,
  /// Kilograms.
  mass: f32,
  /// From gravity and the user's force.
  acceleration: vec3f,
  /// Like `loadWeight`, for the steady terms.
  elasticWeight: f32,
  /// See `reduced.wgsl`.
  isReduced: u32,
  /// How far its elasticity outweighs its inertia within a step. See `engine/bodies/stiffness.ts`.
  stiffnessRatio: f32,
  hasPins: u32,
  isAsleep: u32,
  /// The share of its last step's loads that nothing balanced, because that step was capped. They never acted.
  falseLoad: f32,
  /// Steps taken.
  age: u32,
  /// The root mean square of the last step's change in velocity, in m/s. Implicit Euler itself errs by half of h
  /// times this in position, so the solver need not resolve anything much finer.
  agitation: f32,
  /// The root mean square of its nodes' speeds.
  speed: f32,
}

/// A node lies at anchor + offset. The anchor is a multiple of ANCHOR_SPACING and stays put during a step, so
/// differences of anchors are exact, and the small offset, which is the unknown, keeps its precision anywhere.
struct Node {
  body: u32,
  anchor: vec3f,
  /// The trial point, which need not be safe.
  offset: vec3f,
  /// The offset at the start of the step.
  start: vec3f,
  /// The offset at the last point that CCD found safe.
  swept: vec3f,
  /// The trial point that the last sweep was aimed at.
  renewed: vec3f,
  /// p, the solver's search direction.
  direction: vec3f,
  velocity: vec3f,
  /// The change in velocity in the last step, and in the one that is ending.
  change: vec3f,
  gain: vec3f,
  /// anchor + offset at the end of the last step, for the host.
  position: vec3f,
  mass: f32,
  /// m + h^2 k, in kilograms: how hard it is to move within a step.
  stiffness: f32,
  /// 1, or 0 if pinned.
  mobility: f32,
}

/// The tolerance is a share of this acceleration, whatever the world's gravity, or of the body's own if that is greater.
const STANDARD_GRAVITY = 9.81;

/// 2^-12 m. Anchors are exact up to 4 km from the origin.
const ANCHOR_SPACING = 0.000244140625;

var<storage, read_write> settings: Settings;
var<storage, read_write> counts: Counts;
var<storage, read_write> bodies: array<Body>;
var<storage, read_write> nodes: array<Node>;

fn isMoving(body: u32) -> bool {
  return bodies[body].nodes.count > 0u;
}

/// Above this `stiffnessRatio` a body moves almost as a whole.
const STIFF = 30.0;

fn isStiff(body: u32) -> bool {
  return bodies[body].stiffnessRatio > STIFF;
}

/// x_a - x_b
fn nodeDifference(a: u32, b: u32) -> vec3f {
  return (nodes[a].anchor - nodes[b].anchor) + (nodes[a].offset - nodes[b].offset);
}

/// How far the body's acceleration takes it in a step when it touches nothing.
fn freeFall(body: u32) -> vec3f {
  return settings.loadWeight * bodies[body].acceleration;
}
