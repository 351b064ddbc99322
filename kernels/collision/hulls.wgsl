// Bounds on moving points: their least and greatest heights along seven axes, before and after the pending motion.
// Bodies that may touch stop at one fraction of that motion, and heights are linear in it. So two sets of points stay
// apart if one axis separates them at both ends, and motion that they have in common costs nothing.

import package::math::matrix::{HUGE};
import package::math::rounding::{EPSILON};

/// Along up to four axes, before and after the motion.
struct Heights {
  start: vec4f,
  end: vec4f,
}

/// A point's heights along x, y and z, and along the diagonals of a cube.
struct Track {
  straight: Heights,
  diagonal: Heights,
}

struct Span {
  low: Heights,
  high: Heights,
}

struct Hull {
  straight: Span,
  diagonal: Span,
}

fn trackOf(start: vec3f, end: vec3f) -> Track {
  return Track(Heights(vec4f(start, 0.0), vec4f(end, 0.0)), Heights(alongDiagonals(start), alongDiagonals(end)));
}

fn alongDiagonals(point: vec3f) -> vec4f {
  return inverseSqrt(3.0) * (point.x + vec4f(1.0, 1.0, -1.0, -1.0) * point.y + vec4f(1.0, -1.0, 1.0, -1.0) * point.z);
}

fn spanAt(heights: Heights) -> Span {
  return Span(heights, heights);
}

fn joinSpans(a: Span, b: Span) -> Span {
  return Span(
    Heights(min(a.low.start, b.low.start), min(a.low.end, b.low.end)),
    Heights(max(a.high.start, b.high.start), max(a.high.end, b.high.end))
  );
}

fn padSpan(span: Span, margin: f32) -> Span {
  return Span(Heights(span.low.start - margin, span.low.end - margin), Heights(span.high.start + margin, span.high.end + margin));
}

/// For each axis, whether it keeps them apart.
fn separations(a: Span, b: Span) -> vec4<bool> {
  return ((a.low.start > b.high.start) & (a.low.end > b.high.end)) | ((b.low.start > a.high.start) & (b.low.end > a.high.end));
}

fn emptyHull() -> Hull {
  let span = Span(Heights(vec4f(HUGE), vec4f(HUGE)), Heights(vec4f(-HUGE), vec4f(-HUGE)));
  return Hull(span, span);
}

fn hullAt(track: Track) -> Hull {
  return Hull(spanAt(track.straight), spanAt(track.diagonal));
}

fn joinHulls(a: Hull, b: Hull) -> Hull {
  return Hull(joinSpans(a.straight, b.straight), joinSpans(a.diagonal, b.diagonal));
}

fn padHull(hull: Hull, margin: f32) -> Hull {
  return Hull(padSpan(hull.straight, margin), padSpan(hull.diagonal, margin));
}

fn areApart(a: Hull, b: Hull) -> bool {
  return any(separations(a.straight, b.straight) | separations(a.diagonal, b.diagonal));
}

/// A bound on the rounding error of the heights, which matters far from the origin.
fn roundingOf(hull: Hull) -> f32 {
  let span = hull.straight;
  let far = max(max(-span.low.start, span.high.start), max(-span.low.end, span.high.end));
  return 4.0 * EPSILON * (far.x + far.y + far.z);
}
