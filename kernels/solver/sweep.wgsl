// The solver keeps two points: the safe one, which CCD has reached by straight moves, and the trial one, where the
// model's minimum led. A round begins with a sweep from the first to the second. A step always ends at the safe point,
// so nothing crosses however early it is stopped.

import package::bodies::bodies::{bodies, counts, isMoving, nodes, settings};
import package::bodies::progress::{BLOCKED, DONE, SEARCHING, control, isDone, progress, raise};
import package::bodies::surface::{blendedOffset, vertices};
import package::collision::ccd::{fractions};
import package::collision::neighbours::{leadsIsland};
import package::collision::regions::{regions};
import package::compute::tables::{NONE};
import package::solver::convergence::{MOST_BLOCKS};
import package::solver::search::{searches};

/// The motion that CCD is to check.
@each(vertices, bodies.vertices) @serial
fn aimVertices(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  var trial = vertices[vertex].offset;
  if (progress[body].isFinished == 0u) {
    trial = blendedOffset(vertex, body, vertices[vertex].anchor);
  }
  vertices[vertex].trial = trial;
  regions[vertex].motion = trial - vertices[vertex].offset;
}

/// A blocked sweep goes only this share of the safe way, which leaves the next one room to turn.
const ADVANCE = 0.9;

/// Opens each island's round. The broad phase may have joined finished bodies to unfinished ones, and those then
/// iterate again.
@each(bodies, counts.bodies) @serial
fn judgeSweep(island: u32) {
  if (!leadsIsland(island)) {
    return;
  }
  var isFinished = 1u;
  var passes = 0u;
  for (var body = island; body != NONE; body = progress[body].next) {
    isFinished &= progress[body].isFinished;
    passes = max(passes, progress[body].passes);
  }
  let fraction = bitcast<f32>(atomicLoad(&fractions[island]));
  let safeShare = select(ADVANCE * fraction, 1.0, fraction >= 1.0);
  let trialShare = select(1.0, safeShare, passes > settings.maxIterations);
  // The sweep after a blocked one is nearly always clear, so that one alone earns no trust.
  let earned = u32(progress[island].safeShare == 1.0);
  let blocks = select(min(progress[island].blocks + 1u, MOST_BLOCKS), max(progress[island].blocks, earned) - earned, safeShare == 1.0);
  // A retreat gives up motion that was not blocked too, so it waits until the rows alone have failed.
  if (safeShare < trialShare && blocks + 1u >= MOST_BLOCKS) {
    raise(BLOCKED);
  }
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].isFinished = isFinished;
    progress[body].phase = select(SEARCHING, DONE, isFinished != 0u);
    progress[body].isFrozen = 0u;
    progress[body].hasSettled = u32(control.sweeps > 0u);
    searches[body].isBalancing = 0u;
    progress[body].stepLength = 0.0;
    progress[body].zoom = 1.0;
    progress[body].blocks = blocks;
    progress[body].passes = passes;
    // One that has been capped keeps its shares until the step ends.
    if (isFinished == 0u) {
      progress[body].safeShare = safeShare;
      progress[body].trialShare = trialShare;
    }
  }
}

/// Whether the round begins with a search from the trial point back towards the safe one.
fn isRetreating() -> bool {
  return (atomicLoad(&control.flags) & BLOCKED) != 0u;
}

@each(nodes, bodies.nodes)
fn sweepNodes(node: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let old = nodes[node].offset;
  let swept = select(mix(nodes[node].swept, old, progress[body].safeShare), old, progress[body].safeShare == 1.0);
  let trial = select(swept, old, progress[body].trialShare == 1.0);
  nodes[node].swept = swept;
  nodes[node].offset = trial;
  nodes[node].renewed = old;
  if (isRetreating()) {
    nodes[node].direction = swept - trial;
  }
}

@each(vertices, bodies.vertices)
fn sweepVertices(vertex: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let swept = vertices[vertex].offset + progress[body].safeShare * regions[vertex].motion;
  vertices[vertex].offset = swept;
  if (progress[body].trialShare < 1.0) {
    vertices[vertex].trial = swept;
  }
}
