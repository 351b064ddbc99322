// The flow of pore fluid: (dp/dt) / K = kappa laplacian(p) - (dJ/dt) / J (Marchesseau, Heimann, Chatelin, Willinger and
// Delingette 2010). A step first lets the pressure diffuse at fixed volume, by implicit Euler, and then moves the solid
// with no flow, so that p = K (content - ln J). Both halves are implicit, and together stable at any time step.
//
// The first solves (S + L) x = -L p for the change x in pressure, with S the nodes' storage V / K and L the Laplacian
// times h kappa. It takes conjugate gradients with Jacobi's preconditioner, in Chronopoulos and Gear's order, which has
// one reduction in each iteration.

import package::bodies::bodies::{bodies, counts};
import package::compute::tables::{Range};
import package::features::solid::solid::{solids};
import package::features::solid::tissue::nodal_volumes::{nodalVolumes};
import package::features::solid::tissue::tables::{tissues};
import package::materials::volume::{LEAST_LOGARITHMIC_VOLUME, entropicLaw};
import package::math::jets::{Law};
import package::math::matrix::{TINY};

/// One row for each node of a porous body.
struct Pore {
  body: u32,
  channels: Range,
  /// K, in pascals.
  modulus: f32,
  /// S, in m^3/Pa.
  capacity: f32,
  /// The inverse of the diagonal of S + L. It is zero at an outlet, where p = 0, and where there is no fluid.
  compliance: f32,
  /// The logarithm of the volume ratio at which the fluid has no pressure.
  content: f32,
  /// p / K at the end of the last step.
  compression: f32,
  /// 1 until the first step of a body that starts relaxed is over. In that step the fluid flows freely.
  isRelaxing: f32,
  /// x / K, which the end of the step adds to the content.
  inflow: f32,
  /// The preconditioned residual z, and the search direction. The others are those two times S + L, preconditioned.
  residual: f32,
  direction: f32,
  residualImage: f32,
  directionImage: f32,
}

/// An edge from a pore.
struct Channel {
  other: u32,
  /// Minus its entry in L, in m^3/Pa.
  conductance: f32,
}

/// Sums over a body's pores: r . z and z . (S + L) z.
struct Seepage {
  residual: f32,
  energy: f32,
}

/// One row for each body, up to the last that is porous.
struct Drainage {
  sums: Seepage,
  /// r . z at the start and in the last iteration.
  first: f32,
  last: f32,
  alpha: f32,
  beta: f32,
  isSolved: u32,
}

var<storage, read_write> pores: array<Pore>;
var<storage, read_write> channels: array<Channel>;
var<storage, read_write> drainages: array<Drainage>;

/// The energy of the fluid over K, at a volume ratio.
fn fluidLaw(pore: u32, J: f32) -> Law {
  if (pores[pore].isRelaxing != 0.0) {
    return Law();
  }
  let free = exp(pores[pore].content + pores[pore].inflow);
  let law = entropicLaw(J / free, LEAST_LOGARITHMIC_VOLUME);
  return Law(free * law.value, law.slope, law.curvature / free);
}

fn initialPressure(pore: u32) -> f32 {
  return select(0.0, pores[pore].modulus * pores[pore].compression, pores[pore].compliance > 0.0);
}

@each(pores, solids.pores) @serial
fn startDrainage(pore: u32, body: u32) {
  var flow = 0.0;
  let first = tissues[body].channels + pores[pore].channels.start;
  for (var channel = first; channel < first + pores[pore].channels.count; channel++) {
    let other = solids[body].pores.start + channels[channel].other;
    flow += channels[channel].conductance * (initialPressure(other) - initialPressure(pore));
  }
  pores[pore].inflow = select(-pores[pore].compression, 0.0, pores[pore].compliance > 0.0);
  pores[pore].residual = pores[pore].compliance * flow;
  pores[pore].direction = 0.0;
  pores[pore].directionImage = 0.0;
  if (pore == solids[body].pores.start) {
    drainages[body].first = 0.0;
    drainages[body].isSolved = 0u;
  }
}

@each(pores, solids.pores) @serial @into(drainages.sums)
fn measureSeepage(pore: u32, body: u32) -> Seepage {
  if (drainages[body].isSolved != 0u || pores[pore].compliance == 0.0) {
    return Seepage();
  }
  let z = pores[pore].residual;
  var image = pores[pore].capacity * z;
  let first = tissues[body].channels + pores[pore].channels.start;
  for (var channel = first; channel < first + pores[pore].channels.count; channel++) {
    image += channels[channel].conductance * (z - pores[solids[body].pores.start + channels[channel].other].residual);
  }
  pores[pore].residualImage = pores[pore].compliance * image;
  return Seepage(z * z / pores[pore].compliance, z * image);
}

/// The solve stops once the residual has fallen by the root of this.
const DRAINAGE_TOLERANCE = 1e-8;

@each(bodies, counts.bodies) @serial
fn steerDrainage(body: u32) {
  if (solids[body].pores.count == 0u || drainages[body].isSolved != 0u) {
    return;
  }
  let old = drainages[body];
  let residual = old.sums.residual;
  let isFirst = old.first == 0.0;
  let beta = select(residual / (old.last + TINY), 0.0, isFirst);
  let energy = old.sums.energy - beta * residual / max(old.alpha, TINY);
  let first = select(old.first, residual, isFirst);
  let isSolved = residual <= DRAINAGE_TOLERANCE * first + TINY || energy <= 0.0;
  drainages[body] = Drainage(old.sums, first, residual, residual / max(energy, TINY), beta, u32(isSolved));
}

@each(pores, solids.pores)
fn advanceDrainage(pore: u32, body: u32) {
  if (drainages[body].isSolved != 0u) {
    return;
  }
  let old = pores[pore];
  let turn = drainages[body];
  let direction = old.residual + turn.beta * old.direction;
  let image = old.residualImage + turn.beta * old.directionImage;
  pores[pore].direction = direction;
  pores[pore].directionImage = image;
  pores[pore].inflow = old.inflow + turn.alpha * direction / old.modulus;
  pores[pore].residual = old.residual - turn.alpha * image;
}

@each(pores, solids.pores)
fn finishDrainage(pore: u32, body: u32) {
  let nodal = nodalVolumes[solids[body].nodalVolumes.start + (pore - solids[body].pores.start)];
  let old = pores[pore];
  let relaxed = log(max(nodal.volume, LEAST_LOGARITHMIC_VOLUME));
  pores[pore].content = select(old.content + old.inflow, relaxed, old.isRelaxing != 0.0);
  pores[pore].compression = -nodal.strain;
  pores[pore].inflow = 0.0;
  pores[pore].isRelaxing = 0.0;
}
