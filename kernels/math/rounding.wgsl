// Allowances for rounding are small multiples of EPSILON, which count the operations that round.

/// The spacing of f32 numbers near 1, which is twice their relative rounding error.
const EPSILON = 1.1920929e-7;

/// The share of its trace that is added to the diagonal of a small matrix that may be singular, so that its inverse
/// keeps two digits.
const PADDING = 1e-5;
