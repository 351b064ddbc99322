/// In pascals. Every model agrees with linear elasticity of these constants at small strain.
struct Lame {
  mu: f32,
  lambda: f32,
}
