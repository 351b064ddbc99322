/** For each tetrahedron of a solid, or else each triangle. A tensor is xx, yy, zz, xy, yz, zx, in world axes. */
export interface ElementStates {
  /** Green-Lagrange, turned by the element's rotation. */
  strain: Float32Array;
  /** Cauchy, in pascals, without `damping`. In a membrane, the tension over the thickness at rest. */
  stress: Float32Array;
  vonMises: Float32Array;
}
