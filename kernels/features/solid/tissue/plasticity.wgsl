// Von Mises plasticity with linear hardening, at finite strain: F = F_e F_p, and F_p keeps volume. With w the energy of
// F_e's change of shape, q = sqrt(6 mu w) is the equivalent stress, and a step minimises w - max(q - yield, 0)^2 /
// 2 (3 mu + H). Its gradient is the radial return of Bonnet, Frangi and Rey, so the flow is as implicit as the rest.

import package::features::solid::tissue::tables::{tissues};
import package::math::jets::{Law};
import package::math::matrix::{TINY, diagonalMatrix};
import package::math::polar::{polarDecomposition};

struct Yield {
  /// In pascals. The first is HUGE in an element that never yields.
  stress: f32,
  hardening: f32,
  /// F_p^-1 - I, which is zero in a new body.
  recovery: mat3x3f,
  /// The plastic strain so far, in all directions together.
  strain: f32,
}

var<storage, read_write> yields: array<Yield>;

fn isPlastic(body: u32) -> bool {
  return tissues[body].yields.count > 0u;
}

fn yieldRow(index: u32, body: u32) -> u32 {
  return tissues[body].yields.start + index;
}

/// F_p^-1
fn plasticInverse(index: u32, body: u32) -> mat3x3f {
  if (!isPlastic(body)) {
    return diagonalMatrix(vec3f(1.0));
  }
  return diagonalMatrix(vec3f(1.0)) + yields[yieldRow(index, body)].recovery;
}

struct Flow {
  /// The plastic strain of this step.
  strain: f32,
  /// The step's energy as a function of w. Its slope is the share of the trial stress that remains.
  law: Law,
}

fn flowAt(index: u32, body: u32, mu: f32, w: f32) -> Flow {
  if (!isPlastic(body)) {
    return Flow(0.0, Law(w, 1.0, 0.0));
  }
  let own = yields[yieldRow(index, body)];
  let strength = own.stress + own.hardening * own.strain;
  let q = sqrt(6.0 * mu * max(w, 0.0));
  if (q <= strength) {
    return Flow(0.0, Law(w, 1.0, 0.0));
  }
  let stiffness = 3.0 * mu + own.hardening;
  let strain = (q - strength) / stiffness;
  let slope = (strength + own.hardening * strain) / q;
  let curvature = -1.5 * (mu / stiffness) * (strength / q) / (w + TINY);
  return Flow(strain, Law(w - 0.5 * (q - strength) * strain, slope, curvature));
}

/// At the end of a step: shrinks the logarithm of the elastic stretch as the stress has shrunk.
fn commitFlow(index: u32, body: u32, flow: Flow, elastic: mat3x3f) {
  let row = yieldRow(index, body);
  let polar = polarDecomposition(elastic);
  let strains = log(max(polar.stretches, vec3f(1e-3)));
  let back = exp((flow.law.slope - 1.0) * (strains - dot(strains, vec3f(1.0 / 3.0)))) - 1.0;
  yields[row].recovery += plasticInverse(index, body) * (polar.axes * diagonalMatrix(back) * transpose(polar.axes));
  yields[row].strain += flow.strain;
}
