// Force-limited springs that pull nodes to targets.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{Line, isDone, loadedLine, noLine, progress};
import package::math::symmetric::{isotropicBlock};
import package::terms::saturation::{Spring, springCurvature, springSecant};
import package::terms::slots::{Slot, liveSlots};

/// The distance at which the force reaches its limit, in metres.
const FULL_PULL = 0.002;

/// One row for each node.
struct Pull {
  slot: u32,
  goal: vec3f,
  /// In newtons. Zero for a node with no target.
  limit: f32,
}

var<storage, read_write> pulls: array<Pull>;

@each(nodes, bodies.nodes)
fn targetGradient(node: u32, body: u32) {
  if (!isDone(body)) {
    let stiffness = springSecant(Spring(pulls[node].limit, FULL_PULL), length(miss(node)));
    let slot = bodies[body].liveSlots.start + pulls[node].slot;
    liveSlots[slot] = Slot(stiffness * miss(node), isotropicBlock(stiffness));
  }
}

@each(nodes, bodies.nodes) @into(progress.line)
fn targetCurvature(node: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  return loadedLine(springCurvature(Spring(pulls[node].limit, FULL_PULL), miss(node), nodes[node].direction));
}

fn miss(node: u32) -> vec3f {
  return (nodes[node].anchor - pulls[node].goal) + nodes[node].offset;
}
