// State-based peridynamics. A family is a node with bonds Y_j to others, and its deformation state is summed up
// by F = sum Y_j G_j^T, with G_j = K^-1 X_j for the rest bonds X_j and the shape tensor K = sum X_j X_j^T.

import package::bodies::bodies::{bodies, nodeDifference, nodes, settings};
import package::compute::tables::{Range};
import package::features::membrane::laws::{
  Law, MembraneMaterial, Tangents, addBond, alongTangents, contractPlane, linearSlope, metric, squarePlane, timesPlane
};
import package::features::membrane::wrinkling::{Wrinkles, wrinkleSlope, wrinklesAt};

/// One row for each body.
struct Sheet {
  families: Range,
  bonds: Range,
  familyCouplings: Range,
  material: MembraneMaterial,
  /// The ratio of viscosity to stiffness, in seconds.
  damping: f32,
  /// In pascals: the modulus against a family's zero-energy modes, which leave F unchanged. Zero if it has none.
  stabiliser: f32,
  /// A family's buckling strain times its volume.
  buckling: f32,
}

struct Family {
  body: u32,
  /// The first row stands for the family's own node, with minus the sum of the others' weights.
  bonds: Range,
  /// Its first row in `familyCouplings`, which has the slot for each two of its nodes.
  couplings: u32,
  /// Its first three rows again, which are all that a triangle has: their nodes, their slots and the two bonds' weights.
  corners: vec3u,
  slots: vec3u,
  weights: vec4f,
  volume: f32,
  /// C at the start of the step.
  history: vec3f,
  /// Where the gradient was last taken: F, the material's state, and the `totalSlope`.
  deformation: Tangents,
  law: Law,
  wrinkles: Wrinkles,
  slope: vec3f,
}

struct Bond {
  node: u32,
  slot: u32,
  /// G, and X in the family's tangent plane.
  weight: vec2f,
  rest: vec2f,
  /// The square of the bond's true rest length, which exceeds that of X on a curved sheet.
  restSquared: f32,
}

var<storage, read_write> sheets: array<Sheet>;
var<storage, read_write> families: array<Family>;
var<storage, read_write> bonds: array<Bond>;
var<storage, read_write> familyCouplings: array<u32>;

fn bondsOf(family: u32, body: u32) -> Range {
  return Range(sheets[body].bonds.start + families[family].bonds.start, families[family].bonds.count);
}

fn bondedNode(bond: u32, body: u32) -> u32 {
  return bodies[body].nodes.start + bonds[bond].node;
}

/// Y
fn bondVector(own: Range, bond: u32, body: u32) -> vec3f {
  return nodeDifference(bondedNode(bond, body), bondedNode(own.start, body));
}

fn bondDirection(own: Range, bond: u32, body: u32) -> vec3f {
  return nodes[bondedNode(bond, body)].direction - nodes[bondedNode(own.start, body)].direction;
}

fn deformationOf(family: u32, body: u32) -> Tangents {
  let c = families[family].corners + bodies[body].nodes.start;
  var F = overFirstBonds(family, nodeDifference(c.y, c.x), nodeDifference(c.z, c.x));
  let own = bondsOf(family, body);
  for (var bond = own.start + 3u; bond < own.start + own.count; bond++) {
    F = addBond(F, bondVector(own, bond, body), bonds[bond].weight);
  }
  return F;
}

/// The rate at which the search direction changes F.
fn deformationRate(family: u32, body: u32) -> Tangents {
  let c = families[family].corners + bodies[body].nodes.start;
  var D = overFirstBonds(family, nodes[c.y].direction - nodes[c.x].direction, nodes[c.z].direction - nodes[c.x].direction);
  let own = bondsOf(family, body);
  for (var bond = own.start + 3u; bond < own.start + own.count; bond++) {
    D = addBond(D, bondDirection(own, bond, body), bonds[bond].weight);
  }
  return D;
}

fn overFirstBonds(family: u32, first: vec3f, second: vec3f) -> Tangents {
  let G = families[family].weights;
  return Tangents(G.x * first + G.z * second, G.y * first + G.w * second);
}

/// h^2 V
fn familyWeight(family: u32, body: u32) -> f32 {
  return bodies[body].elasticWeight * families[family].volume;
}

fn familyWrinkles(family: u32, body: u32, C: vec3f) -> Wrinkles {
  return wrinklesAt(sheets[body].material, C, sheets[body].buckling / families[family].volume);
}

/// Kelvin-Voigt damping of the metric, which no rigid motion changes: its dPsi/dC for a change A in one step.
fn viscousSlope(body: u32, A: vec3f) -> vec3f {
  return sheets[body].damping / settings.timeStep * linearSlope(sheets[body].material, A);
}

// The stabiliser is Psi = c/2 mean e^2, where e is the strain of a bond beyond what F gives it. Lengths do not
// feel bending to first order, so it adds no bending stiffness.

/// e, or a change in it, from a bond's squared length and the metric.
fn hiddenStrain(bond: u32, squaredLength: f32, C: vec3f) -> f32 {
  return 0.5 * (squaredLength - contractPlane(C, squarePlane(bonds[bond].rest))) / bonds[bond].restSquared;
}

fn bondStrain(bond: u32, Y: vec3f, C: vec3f) -> f32 {
  return hiddenStrain(bond, dot(Y, Y) - bonds[bond].restSquared, C - vec3f(1.0, 1.0, 0.0));
}

fn stabiliserShare(own: Range, body: u32) -> f32 {
  return sheets[body].stabiliser / f32(own.count - 1u);
}

/// The stabiliser's derivative with respect to the bond's squared length.
fn bondTension(own: Range, bond: u32, body: u32, C: vec3f) -> f32 {
  let strain = bondStrain(bond, bondVector(own, bond, body), C);
  return 0.5 * stabiliserShare(own, body) * strain / bonds[bond].restSquared;
}

/// Adds wrinkling, damping and the stabiliser to the material's dPsi/dC.
fn totalSlope(family: u32, body: u32, C: vec3f, elastic: vec3f) -> vec3f {
  var slope = elastic + wrinkleSlope(familyWrinkles(family, body, C)) + viscousSlope(body, C - families[family].history);
  if (sheets[body].stabiliser > 0.0) {
    let own = bondsOf(family, body);
    for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
      slope -= bondTension(own, bond, body, C) * squarePlane(bonds[bond].rest);
    }
  }
  return slope;
}

/// The force state: the family's gradient at the far end of one bond, whose weight is G.
fn bondGradient(family: u32, bond: u32, G: vec2f, body: u32, F: Tangents, slope: vec3f) -> vec3f {
  var pull = alongTangents(F, timesPlane(slope, G));
  if (sheets[body].stabiliser > 0.0) {
    let own = bondsOf(family, body);
    pull += bondTension(own, bond, body, metric(F, F)) * bondVector(own, bond, body);
  }
  return 2.0 * familyWeight(family, body) * pull;
}
