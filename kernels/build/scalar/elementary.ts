import type { Builder } from './builder.ts';
import type { Value } from './ir.ts';

// WebAssembly has no logarithm or exponential, so they are series, accurate to a few units in the last place.

const MANTISSA_BITS = 23;
const BITS_OF_ROOT_HALF = 0x3f3504f3;
/** ln m = 2 atanh s = s (2 + 2 s^2/3 + 2 s^4/5 + ...), where s = (m - 1)/(m + 1) is below 0.172. */
const ATANH_SERIES = [1, 3, 5, 7, 9].map((odd) => 2 / odd);
/** 2^f = sum of (f ln 2)^k / k!, where |f| is at most 1/2. */
const EXP2_SERIES = [1, 1, 2, 6, 24, 120, 720, 5040].map((factorial, k) => Math.LN2 ** k / factorial);

/** The logarithm of a positive normal number, with a small relative error even near 1. */
export function logarithm(builder: Builder, x: Value, base: 'e' | 2): Value {
  if (x.op === 'constant') return builder.constant(x.scalar, base === 2 ? Math.log2(x.number) : Math.log(x.number));
  const real = (number: number): Value => builder.constant('f32', number);
  const shift = builder.constant('u32', MANTISSA_BITS);

  // x = m 2^e, with m between the roots of 1/2 and 2.
  const bits = builder.convert('bitcast', x, 'i32');
  const e = builder.apply('shr', builder.apply('sub', bits, builder.constant('i32', BITS_OF_ROOT_HALF)), shift);
  const m = builder.convert('bitcast', builder.apply('sub', bits, builder.apply('shl', e, shift)), 'f32');

  const s = builder.apply('div', builder.apply('sub', m, real(1)), builder.apply('add', m, real(1)));
  const series = ATANH_SERIES.map((term) => (base === 2 ? term * Math.LOG2E : term));
  const fraction = builder.apply('mul', s, polynomial(builder, builder.apply('mul', s, s), series));
  const whole = builder.apply('mul', builder.convert('convert', e, 'f32'), real(base === 2 ? 1 : Math.LN2));
  return builder.apply('add', whole, fraction);
}

export function powerOfTwo(builder: Builder, x: Value): Value {
  if (x.op === 'constant') return builder.constant(x.scalar, 2 ** x.number);
  const real = (number: number): Value => builder.constant('f32', number);
  const bounded = builder.apply('min', builder.apply('max', x, real(-127)), real(128));
  const n = builder.apply('min', builder.apply('nearest', bounded), real(127));
  // Adding 2^23 leaves the biased exponent in the lowest bits, without a conversion.
  const biased = builder.convert('bitcast', builder.apply('add', n, real(2 ** MANTISSA_BITS + 127)), 'u32');
  const scale = builder.convert('bitcast', builder.apply('shl', biased, builder.constant('u32', MANTISSA_BITS)), 'f32');
  return builder.apply('mul', scale, polynomial(builder, builder.apply('sub', bounded, n), EXP2_SERIES));
}

/**
 * The coefficients start with the constant term. Estrin's scheme takes them in pairs, as a polynomial in x^2, so that
 * fewer operations wait for each other than in Horner's.
 */
function polynomial(builder: Builder, x: Value, coefficients: readonly number[]): Value {
  let terms = coefficients.map((coefficient) => builder.constant('f32', coefficient));
  for (let power = x; terms.length > 1; power = builder.apply('mul', power, power))
    terms = terms.flatMap((even, index, all) => {
      if (index % 2 === 1) return [];
      return index + 1 < all.length ? builder.apply('add', even, builder.apply('mul', all[index + 1], power)) : even;
    });
  return terms[0];
}
