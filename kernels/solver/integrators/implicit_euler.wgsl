// Inertia and external forces under implicit Euler: E = m/2 |x - (x_n + h v_n + h^2 a)|^2.

import package::bodies::bodies::{bodies, freeFall, nodes, settings};
import package::bodies::progress::{Line, noLine, progress, quadraticLine, skipsSteadyTerms};
import package::bodies::reduced::{isReduced};
import package::terms::slots::{slots};

/// One row for each node.
struct Inertia {
  slot: u32,
  /// The offset at which the node would end the step if nothing held it.
  goal: vec3f,
}

var<storage, read_write> inertias: array<Inertia>;

@each(nodes, bodies.nodes)
fn prepareInertia(node: u32, body: u32) {
  inertias[node].goal = freeGoal(node, body);
}

fn freeGoal(node: u32, body: u32) -> vec3f {
  return nodes[node].start + settings.timeStep * nodes[node].velocity + freeFall(body);
}

@each(nodes, bodies.nodes)
fn inertiaGradient(node: u32, body: u32) {
  if (!skipsSteadyTerms(body)) {
    let lag = nodes[node].offset - inertias[node].goal;
    slots[bodies[body].slots.start + inertias[node].slot].gradient = nodes[node].mass * lag;
  }
}

@each(nodes, bodies.nodes) @into(progress.line)
fn inertiaCurvature(node: u32, body: u32) -> Line {
  if (skipsSteadyTerms(body)) {
    return noLine();
  }
  let p = nodes[node].direction;
  return quadraticLine(nodes[node].mass * dot(p, p));
}

@each(nodes, bodies.nodes)
fn finishInertia(node: u32, body: u32) {
  if (!isReduced(body)) {
    let velocity = (nodes[node].offset - nodes[node].start) / settings.timeStep;
    nodes[node].gain = velocity - nodes[node].velocity;
    nodes[node].velocity = velocity;
  }
}
