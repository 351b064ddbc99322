// The strain and stress of a solid's tetrahedra, on demand.

import package::features::solid::solid::{currentDeformation, solids, tetrahedra};
import package::features::solid::tissue::response::{tissueStress};
import package::materials::models::{modelStress};
import package::math::matrix::{diagonalMatrix, volumeRatio};
import package::terms::stresses::{LEAST_SIZE, elementStates, inquiry, recordState};

@each(elementStates, inquiry.count)
fn measureTetrahedra(element: u32) {
  let body = inquiry.body;
  let tetrahedron = solids[body].tetrahedra.start + element;
  let F = currentDeformation(tetrahedron, body);
  recordTetrahedron(element, tetrahedron, F, modelStress(solids[body].elasticity, F));
}

@each(elementStates, inquiry.count)
fn measureTissue(element: u32) {
  let body = inquiry.body;
  let tetrahedron = solids[body].tetrahedra.start + element;
  let F = currentDeformation(tetrahedron, body);
  recordTetrahedron(element, tetrahedron, F, tissueStress(element, body, F));
}

/// sigma = P F^T / |J|. The size of J, and not its sign, makes sigma times the volume the moment of the corners' forces.
fn recordTetrahedron(element: u32, tetrahedron: u32, F: mat3x3f, P: mat3x3f) {
  // One that is flat at rest has no F.
  let exists = f32(tetrahedra[tetrahedron].volume > 0.0);
  let strain = (0.5 * exists) * (F * transpose(F) - diagonalMatrix(vec3f(1.0)));
  recordState(element, strain, (exists / max(abs(volumeRatio(F)), LEAST_SIZE)) * (P * transpose(F)));
}
