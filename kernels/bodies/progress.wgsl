// The progress of the step, for each body and overall. The solver writes it; terms and collision read it.

import package::bodies::bodies::{settings};
import package::math::matrix::{HUGE};

// An island's phase within a round.
/// It waits for the next round, or has finished the step.
const DONE = 0u;
const SEARCHING = 1u;
/// The round's last iteration, along the island's uniform translation.
const CLOSING = 2u;

/// What terms report about the search direction p, summed over a body.
struct Line {
  /// p^T H p of the steady terms, which may be negative, and that of the pairs and links.
  curvature: f32,
  loaded: f32,
  /// What the matrix gives for the steady terms, and the square of the fastest rate at which p strains the body.
  modelled: f32,
  @max straining: f32,
  /// The coefficients of alpha^3 and alpha^4 in the energy along p, from terms for which a parabola is too poor.
  cubic: f32,
  quartic: f32,
  /// (a, b) of an energy (a alpha + b alpha^2)^2 / 2 that couples all of the body's nodes, as a volume does.
  collective: vec2f,
  /// The true slope minus the polynomial's at the `sampledSteps`, from terms that set in or saturate along p.
  surplus: vec4f,
  /// The longest step along p that every term allows.
  @min limit: f32,
  /// The step at which the model stops being good enough, so that the round must end.
  @min reach: f32,
  /// The step that a retreat must take at least, to bring the trial point back within reach.
  @max least: f32,
}

/// A preconditioned direction's best step length is nearly always within these.
const SAMPLED_STEPS = vec4f(0.25, 0.5, 1.0, 2.0);

fn sampledSteps(body: u32) -> vec4f {
  return progress[body].zoom * SAMPLED_STEPS;
}

fn noLine() -> Line {
  return quadraticLine(0.0);
}

fn quadraticLine(curvature: f32) -> Line {
  return Line(curvature, 0.0, 0.0, 0.0, 0.0, 0.0, vec2f(0.0), vec4f(0.0), HUGE, HUGE, 0.0);
}

fn loadedLine(curvature: f32) -> Line {
  var line = noLine();
  line.loaded = curvature;
  return line;
}

/// What links report about a body: how much of its net force, and of g . P g, may be their rounding.
struct Links {
  rounding: vec2f,
}

/// An island is a set of moving bodies that may touch. They share a phase and a step length.
struct Progress {
  phase: u32,
  /// The island's lowest body, which holds its shared values, and its next body or NONE.
  island: u32,
  next: u32,
  line: Line,
  links: Links,
  /// alpha: the nodes are about to move by this times their direction.
  stepLength: f32,
  /// The share of the SAMPLED_STEPS at which this pass samples. It is 1 unless the last found a wall before them all.
  zoom: f32,
  /// Whether its trial point has been accepted as the end of the step.
  isFinished: u32,
  /// Whether the iterations take its steady terms from the assembled matrix.
  isFrozen: u32,
  /// Whether the gradient is being taken after a solve, so that a term may update its multipliers. The predictor is no
  /// minimum, and says nothing of them.
  hasSettled: u32,
  /// Whether any body of its island may not freeze. Contact rows then follow the geometry too.
  isLive: u32,
  /// The multiple of its inertia with which the model resists the round's move. Only a body's own feature raises it.
  damping: f32,
  /// Of the motion that is being swept, the shares at which the new safe point and the new trial point lie.
  safeShare: f32,
  trialShare: f32,
  /// How many moves it has made in this step. Islands share the passes, but one that waits for the others uses up none.
  passes: u32,
  /// How many of its latest sweeps were blocked, less the clear ones that followed a clear one.
  blocks: u32,
  /// How many rounds of this step have stalled.
  stalls: u32,
  /// How many sweeps it has made back towards the start of this step. See `kernels/solver/guard.wgsl`.
  rewinds: u32,
}

// Flags that kernels raise for the step's controller.
/// A trial point has moved in this round, and must be swept.
const NEEDS_CCD = 1u;
/// The pending motion leaves the candidates' region, or the bodies have changed.
const ESCAPED = 2u;
/// The host has to grow a list, or wake a body.
const STALLED = 4u;
/// An island wants another iteration.
const UNFINISHED = 8u;
/// An island stopped at the iteration cap.
const CAPPED = 16u;
/// An island's sweep was blocked.
const BLOCKED = 32u;
/// An island's preconditioner no longer fits its rows, or its matrices.
const MISFIT = 64u;

struct Control {
  flags: atomic<u32>,
  /// The pass at which the model was last renewed.
  lastRenewal: u32,
  /// Whether the gradient is being taken for a renewal, and not in a pass.
  isRenewing: u32,
  /// The gates to open once the host has grown a list that overflowed.
  stalled: u32,
  // Counted from the start of the step.
  passes: u32,
  iterations: atomic<u32>,
  sweeps: u32,
  rebuilds: u32,
  rounds: u32,
}

var<storage, read_write> progress: array<Progress>;
var<storage, read_write> control: Control;

fn isDone(body: u32) -> bool {
  return progress[body].phase == DONE;
}

fn isOutOfPasses(body: u32) -> bool {
  return progress[body].passes > settings.maxIterations;
}

fn isRewound(body: u32) -> bool {
  return progress[body].rewinds > 0u;
}

/// Whether the steady terms have nothing to do for this body.
fn skipsSteadyTerms(body: u32) -> bool {
  return isDone(body) || progress[body].isFrozen != 0u;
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
