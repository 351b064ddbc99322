// A tie that slides along an axis t, as a needle does in its track (Bui, Tomar and Bordas 2018). Across the axis it is
// a spring, k/2 |d - (d . t) t|^2. Along it the force is F clamp(u / reach, least, 1), with u = d . t + offset: friction
// if `least` is -1, and if it is 0, a tip that pushes until it cuts.

import package::bodies::bodies::{settings};
import package::bodies::progress::{Line, loadedLine};
import package::math::symmetric::{Symmetric, directedBlock};

struct Slide {
  axis: vec3f,
  /// F, in newtons.
  limit: f32,
  /// In metres, or 0 in a tie that does not slide.
  reach: f32,
  offset: f32,
  least: f32,
  /// u / reach, where the gradient was last taken.
  strain: f32,
}

fn slideStrain(slide: Slide, d: vec3f) -> f32 {
  return (dot(d, slide.axis) + slide.offset) / slide.reach;
}

fn slideGradient(slide: Slide, k: f32, d: vec3f) -> vec3f {
  let pull = settings.loadWeight * slide.limit * clamp(slide.strain, slide.least, 1.0);
  return k * d + (pull - k * dot(d, slide.axis)) * slide.axis;
}

/// Along the axis it uses the secant stiffness, whose correction returns the tie to where it sticks.
fn slideBlock(slide: Slide, k: f32) -> Symmetric {
  return directedBlock(k, slideSecant(slide) - k, slide.axis);
}

fn slideSecant(slide: Slide) -> f32 {
  let isSlack = slide.least == 0.0 && slide.strain < 0.0;
  return select(settings.loadWeight * slide.limit / (slide.reach * max(abs(slide.strain), 1.0)), 0.0, isSlack);
}

/// The force along the axis is piecewise linear, so its true slope is sampled.
fn slideLine(slide: Slide, k: f32, q: vec3f, steps: vec4f) -> Line {
  let along = dot(q, slide.axis);
  let across = q - along * slide.axis;
  let isSlipping = abs(slide.strain) > 1.0 && slide.strain * along > 0.0;
  let axial = select(slideSecant(slide) * along * along, 0.0, isSlipping);
  var line = loadedLine(k * dot(across, across) + axial);
  let strains = clamp(slide.strain + along / slide.reach * steps, vec4f(slide.least), vec4f(1.0));
  let gains = settings.loadWeight * slide.limit * along * (strains - clamp(slide.strain, slide.least, 1.0));
  // Where it sticks throughout, the difference would be only rounding.
  let sticks = all(vec2f(slide.strain, strains.w) > vec2f(slide.least)) && max(slide.strain, strains.w) < 1.0;
  line.surplus = select(gains - axial * steps, vec4f(0.0), sticks);
  return line;
}
