// The strain and elastic stress of one body's elements, on demand, in world axes. With F = R S, the Green strain
// turned by R is R (S^2 - I) R^T / 2 = (F F^T - R R^T) / 2, so R itself is never needed.

import package::bodies::bodies::{bodies};
import package::compute::tables::{NONE};
import package::math::matrix::{diagonalMatrix, outer, volumeRatio, zeroMatrix};
import package::math::polar::{frameAlong};
import package::math::symmetric::{Symmetric, symmetricPart};
import package::materials::models::{modelStress};
import package::features::membrane::families::{bondsOf, deformationOf, familyWrinkles, sheets};
import package::features::membrane::laws::{lawAt, lawSlope, metric};
import package::features::membrane::wrinkling::{wrinkleSlope};
import package::features::solid::solid::{currentDeformation, solids, tetrahedra};
import package::features::solid::tissue::response::{tissueStress};

/// The body that the host asks about, and the number of its elements.
struct Inquiry {
  body: u32,
  count: u32,
}

/// One row for each of those elements.
struct ElementState {
  /// From the host, for a triangle: the families whose mean it reports, or NONE in place of any.
  families: vec3u,
  strain: Symmetric,
  /// In pascals.
  stress: Symmetric,
  vonMises: f32,
}

var<storage, read_write> inquiry: Inquiry;
var<storage, read_write> elementStates: array<ElementState>;

/// A crushed element counts as having this share of its rest volume or area, so that its stress stays finite.
const LEAST_SIZE = 0.01;

@each(elementStates, inquiry.count)
fn measureTetrahedra(element: u32) {
  let body = inquiry.body;
  let tetrahedron = bodies[body].tetrahedra.start + element;
  let F = currentDeformation(tetrahedron, body);
  recordTetrahedron(element, tetrahedron, F, modelStress(solids[body].elasticity, F));
}

@each(elementStates, inquiry.count)
fn measureTissue(element: u32) {
  let body = inquiry.body;
  let tetrahedron = bodies[body].tetrahedra.start + element;
  let F = currentDeformation(tetrahedron, body);
  recordTetrahedron(element, tetrahedron, F, tissueStress(element, body, F));
}

/// sigma = P F^T / |J|. The size of J, and not its sign, makes sigma times the volume the moment of the corners' forces.
fn recordTetrahedron(element: u32, tetrahedron: u32, F: mat3x3f, P: mat3x3f) {
  // One that is flat at rest has no F.
  let exists = f32(tetrahedra[tetrahedron].volume > 0.0);
  let strain = (0.5 * exists) * (F * transpose(F) - diagonalMatrix(vec3f(1.0)));
  record(element, strain, (exists / max(abs(volumeRatio(F)), LEAST_SIZE)) * (P * transpose(F)));
}

/// sigma = 2 F (dPsi/dC) F^T / |u x v|, which is the tension over the thickness at rest. R R^T is I - n n^T.
@each(elementStates, inquiry.count) @serial
fn measureTriangles(element: u32) {
  let body = inquiry.body;
  let chosen = elementStates[element].families;
  var strain = zeroMatrix();
  var stress = zeroMatrix();
  var count = 0.0;
  for (var corner = 0; corner < 3; corner++) {
    if (chosen[corner] != NONE) {
      let family = bodies[body].families.start + chosen[corner];
      let F = deformationOf(bondsOf(family, body), body);
      let C = metric(F, F);
      let slope = lawSlope(lawAt(sheets[body].material, C), C) + wrinkleSlope(familyWrinkles(family, body, C));
      let frame = frameAlong(F.u, F.v);
      strain += 0.5 * (outer(F.u, F.u) + outer(F.v, F.v) - outer(frame[0], frame[0]) - outer(frame[1], frame[1]));
      let moment = outer(slope.x * F.u + slope.z * F.v, F.u) + outer(slope.z * F.u + slope.y * F.v, F.v);
      stress += (2.0 / max(length(cross(F.u, F.v)), LEAST_SIZE)) * moment;
      count += 1.0;
    }
  }
  let share = 1.0 / max(count, 1.0);
  record(element, share * strain, share * stress);
}

/// Von Mises's stress is sqrt(3/2 s : s), where s is the stress less its mean pressure.
fn record(element: u32, strain: mat3x3f, stress: mat3x3f) {
  let sigma = symmetricPart(stress);
  let differences = sigma.diagonal - sigma.diagonal.yzx;
  elementStates[element].strain = symmetricPart(strain);
  elementStates[element].stress = sigma;
  elementStates[element].vonMises = sqrt(0.5 * dot(differences, differences) + 3.0 * dot(sigma.mixed, sigma.mixed));
}
