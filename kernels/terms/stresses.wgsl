// The strain and elastic stress of one body's elements, on demand, in world axes. With F = R S, the Green strain
// turned by R is R (S^2 - I) R^T / 2 = (F F^T - R R^T) / 2, so R itself is never needed.

import package::math::symmetric::{Symmetric, symmetricPart};

/// The body that the host asks about, and the number of its elements.
struct Inquiry {
  body: u32,
  count: u32,
}

/// One row for each of those elements.
struct ElementState {
  strain: Symmetric,
  /// In pascals.
  stress: Symmetric,
  vonMises: f32,
}

var<storage, read_write> inquiry: Inquiry;
var<storage, read_write> elementStates: array<ElementState>;

/// A crushed element counts as having this share of its rest volume or area, so that its stress stays finite.
const LEAST_SIZE = 0.01;

/// Von Mises's stress is sqrt(3/2 s : s), where s is the stress less its mean pressure.
fn recordState(element: u32, strain: mat3x3f, stress: mat3x3f) {
  let sigma = symmetricPart(stress);
  let differences = sigma.diagonal - sigma.diagonal.yzx;
  elementStates[element].strain = symmetricPart(strain);
  elementStates[element].stress = sigma;
  elementStates[element].vonMises = sqrt(0.5 * dot(differences, differences) + 3.0 * dot(sigma.mixed, sigma.mixed));
}
