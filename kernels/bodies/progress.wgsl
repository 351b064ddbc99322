// The progress of the step, for each body and overall. The solver writes it; terms and collision read it.

import package::math::matrix::{HUGE};

const DONE = 0u;
const SEARCHING = 1u;
/// The island's last iteration, along its uniform translation.
const CLOSING = 2u;

/// What terms report about the search direction p, summed over a body.
struct Line {
  /// p^T H p
  curvature: f32,
  /// A part of it that may be negative.
  indefinite: f32,
  /// The coefficients of alpha^3 and alpha^4 in the energy along p, from terms for which a parabola is too poor.
  cubic: f32,
  quartic: f32,
  /// (a, b) of an energy (a alpha + b alpha^2)^2 / 2 that couples all of the body's nodes, as a volume does.
  collective: vec2f,
  /// The true slope minus the polynomial's at the SAMPLED_STEPS, from terms that set in or saturate along p.
  surplus: vec4f,
  /// The longest step along p that every term allows.
  @min limit: f32,
  /// The longest step along p for which the active set holds every pair that can touch.
  @min activeSetLimit: f32,
  /// The longest step along p that may be taken at once, and checked by CCD later.
  @min deferredCcdLimit: f32,
}

/// A preconditioned direction's best step length is nearly always within these.
const SAMPLED_STEPS = vec4f(0.25, 0.5, 1.0, 2.0);

fn noLine() -> Line {
  return quadraticLine(0.0);
}

fn quadraticLine(curvature: f32) -> Line {
  return Line(curvature, 0.0, 0.0, 0.0, vec2f(0.0), vec4f(0.0), HUGE, HUGE, HUGE);
}

/// An island is a set of moving bodies that may touch. They share a phase and a step length.
struct Progress {
  phase: u32,
  /// The island's lowest body, which holds its shared values, and its next body or NONE.
  island: u32,
  next: u32,
  line: Line,
  /// alpha: the nodes are about to move by this times their direction.
  stepLength: f32,
  /// Whether it has left the active set's region since the last CCD, so that CCD has yet to check its motion.
  hasUncheckedMotion: u32,
  /// Whether the pending move leaves that region.
  leavesActiveSet: u32,
  /// The share of the pending motion that CCD has found safe.
  fraction: f32,
  /// The share of `deferredCcdRadius` that is in force. It shrinks whenever CCD has to undo deferred motion.
  deferredCcdScale: f32,
}

// Flags that kernels raise for the step's controller.
/// A move must pass CCD before it is made.
const NEEDS_CCD = 1u;
/// The pending motion leaves the candidates' region, or the bodies have changed.
const ESCAPED = 2u;
/// The host has to grow a list, or wake a body.
const STALLED = 4u;
/// An island wants another iteration.
const UNFINISHED = 8u;
/// An island stopped at the iteration cap.
const CAPPED = 16u;

struct Control {
  flags: atomic<u32>,
  /// The pass of the last preconditioner setup, and whether any body needs repeated setups within a step.
  lastSetup: u32,
  hasVolatileBlocks: u32,
  /// The gates to open once the host has grown a list that overflowed.
  stalled: u32,
  // Counted from the start of the step.
  passes: u32,
  sweeps: u32,
  rebuilds: u32,
  rounds: u32,
}

var<storage, read_write> progress: array<Progress>;
var<storage, read_write> control: Control;

fn isDone(body: u32) -> bool {
  return progress[body].phase == DONE;
}

fn raise(flag: u32) {
  atomicOr(&control.flags, flag);
}

/// Whether a list holds that many rows. If not, the step stalls until the host has grown it.
fn fits(count: u32, capacity: u32) -> bool {
  if (count > capacity) {
    raise(STALLED);
  }
  return count <= capacity;
}
