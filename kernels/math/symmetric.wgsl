// Symmetric 3x3 blocks, as they are stored and summed.

import package::math::matrix::{TINY};

struct Symmetric {
  /// xx, yy, zz
  diagonal: vec3f,
  /// xy, yz, zx
  mixed: vec3f,
}

fn isotropicBlock(a: f32) -> Symmetric {
  return Symmetric(vec3f(a), vec3f(0.0));
}

/// a I + b v v^T
fn directedBlock(a: f32, b: f32, v: vec3f) -> Symmetric {
  let scaled = b * v;
  return Symmetric(a + scaled * v, scaled * v.yzx);
}

fn scaleBlock(block: Symmetric, factor: f32) -> Symmetric {
  return Symmetric(factor * block.diagonal, factor * block.mixed);
}

fn addBlocks(a: Symmetric, b: Symmetric) -> Symmetric {
  return Symmetric(a.diagonal + b.diagonal, a.mixed + b.mixed);
}

fn blockMatrix(block: Symmetric) -> mat3x3f {
  let d = block.diagonal;
  let m = block.mixed;
  return mat3x3f(d.x, m.x, m.z, m.x, d.y, m.y, m.z, m.y, d.z);
}

/// (m + m^T) / 2
fn symmetricPart(m: mat3x3f) -> Symmetric {
  return Symmetric(vec3f(m[0].x, m[1].y, m[2].z), 0.5 * vec3f(m[0].y + m[1].x, m[1].z + m[2].y, m[2].x + m[0].z));
}

fn applyBlock(block: Symmetric, v: vec3f) -> vec3f {
  return block.diagonal * v + block.mixed * v.yzx + block.mixed.zxy * v.zxy;
}

/// A^-1 = sum weight v v^T, over the rows v of L^-1 in A = L D L^T. The first is (1, 0, 0).
struct Inversion {
  weights: vec3f,
  second: vec3f,
  third: vec3f,
}

/// A pivot that is negative, or lost to rounding, is made positive, so the inverse is positive definite whatever A is.
fn inversionOf(A: Symmetric) -> Inversion {
  let least = 1e-6 * dot(abs(A.diagonal), vec3f(1.0)) + TINY;
  let inverse0 = 1.0 / max(abs(A.diagonal.x), least);
  let l10 = A.mixed.x * inverse0;
  let l20 = A.mixed.z * inverse0;
  let inverse1 = 1.0 / max(abs(A.diagonal.y - l10 * A.mixed.x), least);
  let reduced = A.mixed.y - l20 * A.mixed.x;
  let l21 = reduced * inverse1;
  let inverse2 = 1.0 / max(abs(A.diagonal.z - l20 * A.mixed.z - l21 * reduced), least);
  return Inversion(vec3f(inverse0, inverse1, inverse2), vec3f(-l10, 1.0, 0.0), vec3f(l21 * l10 - l20, -l21, 1.0));
}

fn invertDefinite(A: Symmetric) -> Symmetric {
  let own = inversionOf(A);
  let first = Symmetric(vec3f(own.weights.x, 0.0, 0.0), vec3f(0.0));
  return addBlocks(addBlocks(first, directedBlock(0.0, own.weights.y, own.second)), directedBlock(0.0, own.weights.z, own.third));
}

/// G, such that A^-1 = G G^T. An elimination by G keeps a small eigenvalue that one by A^-1 would round away.
fn inverseRoot(A: Symmetric) -> mat3x3f {
  let own = inversionOf(A);
  let roots = sqrt(own.weights);
  return mat3x3f(vec3f(roots.x, 0.0, 0.0), roots.y * own.second, roots.z * own.third);
}
