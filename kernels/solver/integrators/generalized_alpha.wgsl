// Generalized-alpha time stepping (Chung and Hulbert 1993; Braun and Awruch 2008), as another goal for the inertia.
// With a spectral radius r above 0 it applies the last step's force again, and that makes energy wherever the force
// no longer fits: after bodies have parted, or in a stiff body that has turned or been hit. So there are two
// accelerations. That of the loads (contact, friction, targets and links) has r = 0, which needs no old force and is
// still of second order. The elastic one has the user's r for as long as its force changes smoothly.

import package::bodies::bodies::{STANDARD_GRAVITY, bodies, counts, nodes, settings};
import package::bodies::progress::{control, progress};
import package::bodies::reduced::{isReduced};
import package::math::matrix::{TINY};
import package::solver::integrators::implicit_euler::{freeGoal, inertias};
import package::terms::gather::{nodeSums};

/// One row for each node, in m/s^2.
struct Memory {
  /// The scheme's two accelerations.
  elastic: vec3f,
  loaded: vec3f,
  /// The elastic force over the mass in the last step, and its change from the step before.
  force: vec3f,
  jerk: vec3f,
}

/// Sums over a body's nodes, of mass times the square of that force and of its second difference and the loads' change.
struct Roughness {
  force: f32,
  roughness: f32,
}

/// One row for each body.
struct Spectrum {
  sums: Roughness,
  /// The largest recent sum of the force.
  peak: f32,
  /// r, for the next step.
  radius: f32,
}

var<storage, read_write> memories: array<Memory>;
var<storage, read_write> spectra: array<Spectrum>;

/// The weights are those of the old state.
struct Scheme {
  massWeight: f32,
  forceWeight: f32,
  beta: f32,
  gamma: f32,
}

fn schemeOf(body: u32) -> Scheme {
  let r = spectra[body].radius;
  let inverse = 1.0 / (1.0 + r);
  return Scheme((2.0 * r - 1.0) * inverse, r * inverse, inverse * inverse, 2.0 * inverse - 0.5);
}

/// The balance (1 - alpha_m) a + alpha_m a_n = (1 - alpha_f) f + alpha_f f_n, solved for a.
fn accelerationFor(scheme: Scheme, old: Memory, force: vec3f) -> vec3f {
  return (mix(force, old.force, scheme.forceWeight) - scheme.massWeight * old.elastic) / (1.0 - scheme.massWeight);
}

/// Runs after the step's first CCD. If that shortened the predictor, there is an impact.
@each(bodies, counts.bodies)
fn chooseSchemes(body: u32) {
  if (control.sweeps == 1u) {
    let isHit = progress[body].safeShare < 1.0;
    spectra[body].radius = select(spectra[body].radius, 0.0, isHit);
    let scheme = schemeOf(body);
    let share = scheme.beta * (1.0 - scheme.forceWeight) / (1.0 - scheme.massWeight);
    bodies[body].elasticWeight = share * settings.timeStep * settings.timeStep;
  }
}

/// Where the node would go with no new force. With r = 0 the loads' old acceleration cancels here.
@each(nodes, bodies.nodes)
fn prepareAlpha(node: u32, body: u32) {
  if (control.sweeps != 1u) {
    return;
  }
  let scheme = schemeOf(body);
  let old = memories[node];
  let remembered = (0.5 - scheme.beta) * old.elastic + scheme.beta * accelerationFor(scheme, old, vec3f(0.0));
  inertias[node].goal = freeGoal(node, body) + settings.timeStep * settings.timeStep * remembered;
}

/// In any motion that the step resolves, the velocity at its end exceeds its mean by about as much as that exceeds the
/// velocity at its start. A node with next to no mass, as beside a cut, has two huge accelerations that cancel only in
/// its position, and would be thrown far beyond that. It takes the mean, as under implicit Euler.
fn plausibleGain(node: u32, gain: vec3f) -> vec3f {
  let half = (nodes[node].offset - nodes[node].start) / settings.timeStep - nodes[node].velocity;
  let most = 2.0 * length(half) + length(nodes[node].change) + settings.timeStep * STANDARD_GRAVITY;
  return select(gain, half, distance(gain, half) > most);
}

/// The elastic force is taken from where the node ended up, since a stiff body's own would be mostly solver error.
@each(nodes, bodies.nodes) @into(spectra.sums)
fn finishAlpha(node: u32, body: u32) -> Roughness {
  if (isReduced(body)) {
    return Roughness();
  }
  let scheme = schemeOf(body);
  let old = memories[node];
  let mass = nodes[node].mass;
  let pushed = -nodeSums[node].load / mass;
  let load = pushed / settings.loadWeight;
  let force = nodes[node].mobility * (nodes[node].offset - inertias[node].goal - pushed) / bodies[body].elasticWeight;
  let elastic = accelerationFor(scheme, old, force);
  let jerk = force - old.force;
  memories[node] = Memory(elastic, 0.5 * (old.loaded + load), force, jerk);
  let mean = mix(old.elastic, elastic, scheme.gamma) + mix(load, old.loaded, settings.loadMemory);
  let gain = plausibleGain(node, settings.timeStep * (mean + nodes[node].mobility * bodies[body].acceleration));
  nodes[node].velocity += gain;
  nodes[node].gain = gain;
  let jolt = 2.0 * (load - old.loaded);
  return Roughness(mass * dot(force, force), mass * (dot(jerk - old.jerk, jerk - old.jerk) + dot(jolt, jolt)));
}

/// The second difference over the force is (omega h)^2 in a vibration, and 1 or more in an impact. r has its full value
/// at SMOOTH, which is 10 steps a period, and is zero at twice that.
const SMOOTH = 0.4;
/// What is left of the peak after a step. It has to outlast the moments at which a vibration has no force.
const PEAK_MEMORY = 0.9;

@each(bodies, counts.bodies)
fn judgeSmoothness(body: u32) {
  let sums = spectra[body].sums;
  let peak = max(sums.force, PEAK_MEMORY * spectra[body].peak);
  let roughness = sqrt(sums.roughness / (peak + TINY));
  spectra[body].peak = peak;
  spectra[body].radius = settings.spectralRadius * saturate(2.0 - roughness / SMOOTH);
}
