// How far each island moves along its direction: the line search, what CCD leaves of it, and the move itself.

import package::bodies::bodies::{bodies, counts, nodes, settings};
import package::bodies::progress::{CLOSING, DONE, NEEDS_CCD, SEARCHING, UNFINISHED, control, isDone, progress, raise};
import package::collision::ccd::{fractions};
import package::collision::neighbours::{leadsIsland};
import package::compute::tables::{NONE};
import package::solver::line_search::{islandModel, lineMinimum};
import package::solver::search::{searches};

/// Within so many iterations of the cap, CCD is no longer deferred.
const SPARE_PASSES = 10u;

/// The minimum of the energy's model along p, or the longest safe step if that is shorter.
@each(bodies, counts.bodies) @serial
fn chooseStepLength(island: u32) {
  if (!leadsIsland(island)) {
    return;
  }
  var model = islandModel(island);
  if (progress[island].phase == CLOSING) {
    // The closing step is far shorter than the sampled ones.
    model.surplus = vec4f(0.0);
  }
  var stepLength = 0.0;
  if (!isDone(island)) {
    stepLength = lineMinimum(model, searches[island].slope);
    if (searches[island].isScaled != 0u) {
      // Up to twice the minimum, the energy does not rise.
      stepLength = min(1.0, 2.0 * stepLength);
    }
    searches[island].wasCut = u32(model.limit < 0.5 * stepLength);
    stepLength = min(stepLength, model.limit);
  }
  let hasUncheckedMotion = progress[island].hasUncheckedMotion != 0u || progress[island].leavesActiveSet != 0u;
  let isClosing = progress[island].phase == CLOSING;
  // Near the cap, there would be no iterations left to make up for motion that CCD undoes.
  let isNearEnd = isClosing || control.passes + min(SPARE_PASSES, settings.maxIterations / 4u) >= settings.maxIterations;
  if (stepLength > model.deferredCcdLimit || (isNearEnd && (hasUncheckedMotion || stepLength > model.activeSetLimit))) {
    raise(NEEDS_CCD);
  }
  // Unchecked motion may have met pairs outside the active set, so an island cannot finish before CCD has seen it.
  let goesOn = progress[island].phase == SEARCHING || (isClosing && hasUncheckedMotion && control.passes < settings.maxIterations);
  if (goesOn) {
    raise(UNFINISHED);
  }
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].stepLength = stepLength;
    progress[body].phase = select(DONE, SEARCHING, goesOn);
    searches[body].taken = stepLength;
    progress[body].hasUncheckedMotion = u32(hasUncheckedMotion);
    progress[body].leavesActiveSet = u32(stepLength > model.activeSetLimit);
  }
}

/// Cuts the pending motion to its safe fraction. The broad phase may have joined finished bodies to unfinished ones,
/// and those then iterate again.
@each(bodies, counts.bodies) @serial
fn shortenSweep(island: u32) {
  if (!leadsIsland(island)) {
    return;
  }
  var phase = DONE;
  for (var body = island; body != NONE; body = progress[body].next) {
    phase = max(phase, progress[body].phase);
  }
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].fraction = bitcast<f32>(atomicLoad(&fractions[island]));
    progress[body].phase = phase;
    if (progress[body].hasUncheckedMotion != 0u) {
      // The iterations whose motion CCD undoes were wasted, so next time it runs sooner.
      let isCut = progress[body].fraction != 1.0;
      progress[body].deferredCcdScale = min(select(1.5, 0.5, isCut) * progress[body].deferredCcdScale, 1.0);
      searches[body].wasCut |= u32(isCut);
    }
    searches[body].taken = progress[body].fraction * progress[body].stepLength;
  }
}

@each(nodes, bodies.nodes)
fn moveNodes(node: u32, body: u32) {
  if (progress[body].stepLength != 0.0) {
    nodes[node].offset += progress[body].stepLength * nodes[node].direction;
  }
}

/// Does for nodes what `retraceVertices` and `sweepVertices` do for vertices.
@each(nodes, bodies.nodes)
fn sweepNodes(node: u32, body: u32) {
  let start = select(nodes[node].offset, nodes[node].swept, progress[body].hasUncheckedMotion != 0u);
  let motion = (nodes[node].offset - start) + progress[body].stepLength * nodes[node].direction;
  nodes[node].offset = start + progress[body].fraction * motion;
  nodes[node].swept = nodes[node].offset;
}

@each(bodies, counts.bodies)
fn clearStepLengths(body: u32) {
  progress[body].hasUncheckedMotion = 0u;
  progress[body].leavesActiveSet = 0u;
  progress[body].stepLength = 0.0;
}
