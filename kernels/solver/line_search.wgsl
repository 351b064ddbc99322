// The energy along the search direction, modelled from what the terms report. No energy is ever evaluated.

import package::bodies::progress::{Line, noLine, progress};
import package::compute::tables::{NONE};
import package::math::matrix::{HUGE};
import package::solver::model::{modelReach};

/// The island's lines as one, with the collective parts folded into the polynomial.
fn islandModel(island: u32) -> Line {
  var model = noLine();
  for (var body = island; body != NONE; body = progress[body].next) {
    let own = progress[body].line;
    let collective = own.collective;
    var steady = own.curvature + collective.x * collective.x;
    if (progress[body].isFrozen != 0u) {
      // Where the matrix is not convex, the size of its curvature still gives a descent (Dauphin et al. 2014).
      steady = abs(own.modelled);
      model.reach = min(model.reach, modelReach(body));
    }
    model.curvature += steady + own.loaded;
    model.cubic += own.cubic + collective.x * collective.y;
    model.quartic += own.quartic + 0.5 * collective.y * collective.y;
    model.surplus += own.surplus;
    model.limit = min(model.limit, own.limit);
    model.reach = min(model.reach, own.reach);
    model.least = max(model.least, own.least);
  }
  return model;
}

/// A minimum of slope alpha + curvature alpha^2 / 2 + cubic alpha^3 + quartic alpha^4, near the quadratic's.
fn lineMinimum(model: Line, slope: f32, steps: vec4f) -> f32 {
  // Written so that an overflow or a NaN gives no move either.
  if (!(slope < 0.0 && slope > -HUGE && model.curvature != 0.0 && abs(model.curvature) < HUGE)) {
    return 0.0;
  }
  var high = -slope / abs(model.curvature);
  if (model.quartic <= 0.0 && all(model.surplus == vec4f(0.0))) {
    return high;
  }
  for (var attempt = 0; attempt < 4 && isFalling(model, slope, high, steps); attempt++) {
    high *= 2.0;
  }
  for (var attempt = 0; attempt < 40 && !isFalling(model, slope, 0.5 * high, steps); attempt++) {
    high *= 0.5;
  }
  var low = 0.5 * high;
  for (var attempt = 0; attempt < 16; attempt++) {
    let middle = 0.5 * (low + high);
    if (isFalling(model, slope, middle, steps)) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return high;
}

fn isFalling(model: Line, slope: f32, alpha: f32, steps: vec4f) -> bool {
  let secant = model.curvature + surplusCurvature(model.surplus, alpha, steps);
  return slope + alpha * (secant + alpha * (3.0 * model.cubic + 4.0 * alpha * model.quartic)) < 0.0;
}

/// The surplus slope over alpha, which is zero at the start, is taken as linear between samples and level after them.
fn surplusCurvature(surplus: vec4f, alpha: f32, steps: vec4f) -> f32 {
  let sampled = surplus / steps;
  let starts = vec4f(0.0, steps.xyz);
  return dot(sampled - vec4f(0.0, sampled.xyz), saturate((alpha - starts) / (steps - starts)));
}
