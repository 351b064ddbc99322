// A Prony series over any elastic stress. Each mode k keeps a moving average Y_k of that stress, in the rest frame, so
// the history turns with the body. If the stress changes evenly within a step, then exactly (Zhang, Capilnasiu, Sommer,
// Holzapfel and Nordsletten 2020)
//
//   stress = gamma S - Z,    gamma = lasting + sum c_k,    Z = sum c_k Y_k,    and afterwards Y_k += rate_k (S - Y_k).
//
// S is kept as its pressure and its isochoric part, so a step minimises gamma Psi - c Z : C / 2 - z J. Were the
// pressure left in the tensor, a remembered tension would take away shear stiffness, and a remembered pressure add it.
//
// Both remembered terms can grow faster with F than Psi does, and the step would then have no minimum. So far from the
// remembered shape each is *eased*: it goes on as a logarithm, which every model outgrows.

import package::features::solid::tissue::tables::{rowAt, tissues};
import package::materials::isochoric::{CRUSHED, isochoricFactor};
import package::math::jets::{Jet, Law, chainJet, productJet};
import package::math::matrix::{TINY, cofactor, contract, volumeRatio};
import package::math::symmetric::{Symmetric, addBlocks, blockMatrix, scaleBlock, symmetricPart};
import package::terms::matrix::{matrices};

/// A second Piola-Kirchhoff stress divided by the element's moduli, so that it stays valid when those change.
struct Trace {
  shear: Symmetric,
  tension: f32,
}

struct Recall {
  /// Those moduli, in pascals.
  shearModulus: f32,
  bulkModulus: f32,
  /// The share of the stress that never relaxes.
  lasting: f32,
  /// 1 until the first step of a body that starts relaxed is over. In that step all modes keep up with the stress.
  isRelaxing: f32,
  /// gamma and Z of the current step, or between steps of the last.
  instant: f32,
  sum: Trace,
}

/// One layer for each mode.
struct Average {
  /// c_k
  weight: f32,
  /// 1 - exp(-h / tau_k)
  rate: f32,
  trace: Trace,
}

var<storage, read_write> recalls: array<Recall>;
var<storage, read_write> averages: array<Average>;

fn isViscous(body: u32) -> bool {
  return tissues[body].recalls.count > 0u;
}

fn recallRow(index: u32, body: u32) -> u32 {
  return tissues[body].recalls.start + index;
}

/// gamma
fn instantShare(index: u32, body: u32) -> f32 {
  if (!isViscous(body)) {
    return 1.0;
  }
  return recalls[recallRow(index, body)].instant;
}

fn lastingShare(index: u32, body: u32) -> f32 {
  if (!isViscous(body)) {
    return 1.0;
  }
  return recalls[recallRow(index, body)].lasting;
}

/// At the start of a step.
fn sumAverages(index: u32, body: u32) {
  let row = recallRow(index, body);
  let lagging = 1.0 - recalls[row].isRelaxing;
  var instant = recalls[row].lasting;
  var sum = Trace();
  for (var mode = 0u; mode < tissues[body].averages.count; mode++) {
    let average = averages[rowAt(tissues[body].averages, mode, index, body)];
    instant += lagging * average.weight;
    sum = addTrace(sum, average.trace, lagging * average.weight);
  }
  recalls[row].instant = instant;
  recalls[row].sum = sum;
}

/// The slope and curvature of x, continued from a knee as width ln(1 + beyond / width). Its value is never needed.
fn easedLaw(beyond: f32, width: f32) -> Law {
  let slope = width / (width + max(beyond, 0.0));
  return Law(0.0, slope, select(0.0, -slope * slope / width, beyond > 0.0));
}

/// The knee of c Z : C / 2, over the norm of Z. A stretch to twice the length stays below it.
const FARTHEST_WORK = 1.5;
/// The knees of J.
const LEAST_VOLUME = 0.5 * CRUSHED;
const MOST_VOLUME = 1.5;

/// Of `work`, which is c Z : C / 2. That is zero in the shape that Z remembers.
fn easedWork(Z: Symmetric, work: f32) -> Law {
  let knee = FARTHEST_WORK * sqrt(dot(Z.diagonal, Z.diagonal) + 2.0 * dot(Z.mixed, Z.mixed)) + TINY;
  return easedLaw(work - knee, knee);
}

fn easedVolume(J: f32) -> Law {
  let isLow = J < 1.0;
  let law = easedLaw(max(LEAST_VOLUME - J, J - MOST_VOLUME), select(MOST_VOLUME, LEAST_VOLUME, isLow));
  return Law(0.0, law.slope, select(law.curvature, -law.curvature, isLow));
}

/// The derivative of c Z : C / 2 + z J, both eased.
fn recalledStress(index: u32, body: u32, F: mat3x3f) -> mat3x3f {
  let recall = recalls[recallRow(index, body)];
  let J = volumeRatio(F);
  let c = isochoricFactor(J);
  let FZ = F * blockMatrix(recall.sum.shear);
  let work = 0.5 * contract(FZ, F);
  let modulus = recall.shearModulus * easedWork(recall.sum.shear, c.value * work).slope;
  let tension = modulus * c.slope * work + recall.bulkModulus * recall.sum.tension * easedVolume(J).slope;
  return (modulus * c.value) * FZ + tension * cofactor(F);
}

fn recalledCurvature(index: u32, body: u32, J: Jet, c: Jet, F: mat3x3f, D: mat3x3f) -> f32 {
  let recall = recalls[recallRow(index, body)];
  let work = productJet(c, workJet(recall.sum.shear, F, D));
  return recall.shearModulus * chainJet(easedWork(recall.sum.shear, work.value), work).de
    + recall.bulkModulus * recall.sum.tension * chainJet(easedVolume(J.value), J).de;
}

/// Z : C / 2, along D twice.
fn workJet(Z: Symmetric, F: mat3x3f, D: mat3x3f) -> Jet {
  let FZ = F * blockMatrix(Z);
  let rate = contract(FZ, D);
  return Jet(0.5 * contract(FZ, F), rate, rate, contract(D * blockMatrix(Z), D));
}

/// At the end of a step, given the elastic stress P.
fn updateAverages(index: u32, body: u32, F: mat3x3f, P: mat3x3f) -> bool {
  let row = recallRow(index, body);
  let now = traceOf(recalls[row], F, P);
  var lags = 0.0;
  for (var mode = 0u; mode < tissues[body].averages.count; mode++) {
    let at = rowAt(tissues[body].averages, mode, index, body);
    let old = averages[at].trace;
    let lag = addTrace(now, old, -1.0);
    lags += dot(abs(lag.shear.diagonal) + abs(lag.shear.mixed), vec3f(1.0)) + abs(lag.tension);
    averages[at].trace = addTrace(old, lag, max(averages[at].rate, recalls[row].isRelaxing));
  }
  if (index == 0u && recalls[row].isRelaxing != 0.0) {
    // From now on gamma includes the modes.
    matrices[body].isStale = 1u;
  }
  recalls[row].isRelaxing = 0.0;
  return lags < STRAIN_ROUNDING;
}

/// What f32 leaves of a strain of zero, in a lattice far from the origin.
const STRAIN_ROUNDING = 1e-4;

/// The J, and the squared norm of F or F^-1, at which the history starts to fade. It is gone at twice these.
const SWOLLEN = 3.0;
const OVERSTRETCHED = 18.0;

/// Splits P into c F S + t cof F with S : C = 0. That needs F^-1, so the history fades in a crushed element, to zero at
/// half the crushed volume, and at the other extremes too. Z is then bounded, and cannot amplify itself.
fn traceOf(recall: Recall, F: mat3x3f, P: mat3x3f) -> Trace {
  let J = volumeRatio(F);
  let held = max(J, LEAST_VOLUME);
  let C = cofactor(F);
  let excess = max(J * (1.0 / SWOLLEN), max(contract(F, F), contract(C, C) / (held * held)) * (1.0 / OVERSTRETCHED));
  let kept = saturate(min(J * (2.0 / CRUSHED) - 1.0, 2.0 - excess)) / held;
  let mean = contract(P, F) / 3.0;
  let S = symmetricPart(transpose(C) * (P - (mean / held) * C));
  return Trace(
    scaleBlock(S, kept / (isochoricFactor(J).value * recall.shearModulus)),
    kept * mean / (easedVolume(J).slope * recall.bulkModulus),
  );
}

/// a + factor b
fn addTrace(a: Trace, b: Trace, factor: f32) -> Trace {
  return Trace(addBlocks(a.shear, scaleBlock(b.shear, factor)), a.tension + factor * b.tension);
}
