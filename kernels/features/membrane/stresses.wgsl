// The strain and stress of a membrane's triangles, on demand.

import package::compute::tables::{NONE};
import package::features::membrane::families::{deformationOf, familyWrinkles, sheets};
import package::features::membrane::laws::{lawAt, lawSlope, metric};
import package::features::membrane::wrinkling::{wrinkleSlope};
import package::math::matrix::{outer, zeroMatrix};
import package::math::polar::{frameAlong};
import package::terms::stresses::{LEAST_SIZE, elementStates, inquiry, recordState};

/// From the host, for each triangle: the families whose mean it reports, or NONE in place of any.
var<storage, read_write> reportedFamilies: array<vec3u>;

/// sigma = 2 F (dPsi/dC) F^T / |u x v|, which is the tension over the thickness at rest. R R^T is I - n n^T.
@each(elementStates, inquiry.count) @serial
fn measureTriangles(element: u32) {
  let body = inquiry.body;
  let chosen = reportedFamilies[element];
  var strain = zeroMatrix();
  var stress = zeroMatrix();
  var count = 0.0;
  for (var corner = 0; corner < 3; corner++) {
    if (chosen[corner] != NONE) {
      let family = sheets[body].families.start + chosen[corner];
      let F = deformationOf(family, body);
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
  recordState(element, share * strain, share * stress);
}
