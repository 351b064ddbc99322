// A fractional derivative as a dashpot and a few Maxwell modes, so that its memory is fixed (Zhang, Capilnasiu, Sommer,
// Holzapfel and Nordsletten 2020): b0 i w + the sum of b i w tau / (1 + i w tau) is fitted to (i w)^order.

import { innerProduct, leastSquares } from '../../../mesh/least-squares.ts';
import type { Relaxation } from './tissue.ts';

export interface Fractional {
  order: number;
  time: number;
  elasticShare: number;
  /** In hertz. */
  frequencies: [low: number, high: number];
}

/** At any frequency of the band, as a share of the modulus. */
const MOST_ERROR = 0.02;
/** The first try, which is enough for most orders, and how many more modes may be added. */
const MODES_A_DECADE = 1.5;
const LEAST_MODES = 3;
const SPARE_MODES = 3;
const SAMPLES_A_MODE = 8;
const ITERATIONS = 60;

/** The last fit is cached: it takes milliseconds, and most scenes need only one. */
let last: { key: string; logarithms: number[] } | undefined;

export function fractionalRelaxation({ order, time, elasticShare, frequencies }: Fractional): Relaxation {
  const key = String([order, frequencies]);
  if (last?.key !== key)
    last = { key, logarithms: fitBand(order, 2 * Math.PI * frequencies[0], 2 * Math.PI * frequencies[1]) };
  const [dashpot, ...pairs] = last.logarithms.map(Math.exp);
  const scale = (1 - elasticShare) * time ** order;
  const modes = Array.from({ length: pairs.length / 2 }, (_, mode) => ({
    weight: scale * pairs[2 * mode],
    time: pairs[2 * mode + 1],
  }));
  return { lasting: elasticShare, dashpot: scale * dashpot, modes };
}

/** With as few modes as will do, since each costs every element a tensor. */
function fitBand(order: number, low: number, high: number): number[] {
  const least = Math.max(Math.ceil(MODES_A_DECADE * Math.log10(high / low) - 1e-9), LEAST_MODES);
  for (let count = least; ; count++) {
    const { logarithms, error } = fit(order, low, high, count);
    if (error < MOST_ERROR || count === least + SPARE_MODES) return logarithms;
  }
}

/**
 * The logarithms of b0, and of each b and tau, which keeps them positive. Levenberg and Marquardt's method starts from
 * the midpoint rule for (i w)^a = sin(a pi) / pi times the integral of tau^-a i w tau / (1 + i w tau) over ln tau.
 */
function fit(order: number, low: number, high: number, count: number): { logarithms: number[]; error: number } {
  const spacing = Math.log((10 * high) / low) / count;
  const density = Math.sin(order * Math.PI) / Math.PI;
  const shortest = -Math.log(2 * high);
  let logarithms = [Math.log(density / (1 - order)) + (1 - order) * shortest];
  for (let mode = 0; mode < count; mode++) {
    const time = shortest + (mode + 0.5) * spacing;
    // The slowest mode also stands for all beyond it.
    const width = mode < count - 1 ? spacing : 1 / order;
    logarithms.push(Math.log(density * width) - order * time, time);
  }
  const samples = SAMPLES_A_MODE * count;
  const frequencies = Array.from({ length: samples + 1 }, (_, index) => low * (high / low) ** (index / samples));
  let best = misfit(logarithms, order, frequencies);
  for (let pass = 0, damping = 0.1; pass < ITERATIONS; pass++) {
    const step = leastSquares(best.slopes, best.errors, damping);
    const trial = logarithms.map((value, index) => value - Math.max(-1, Math.min(step[index], 1)));
    const next = misfit(trial, order, frequencies);
    const isBetter = innerProduct(next.errors, next.errors) < innerProduct(best.errors, best.errors);
    if (isBetter) [logarithms, best] = [trial, next];
    damping *= isBetter ? 0.3 : 4;
  }
  const sizes = frequencies.map((_, sample) => Math.hypot(best.errors[2 * sample], best.errors[2 * sample + 1]));
  return { logarithms, error: Math.max(...sizes) };
}

/** The real and imaginary parts of the relative error at each frequency, and their derivatives by each logarithm. */
function misfit(
  logarithms: number[],
  order: number,
  frequencies: number[],
): { errors: Float64Array; slopes: Float64Array[] } {
  const values = logarithms.map(Math.exp);
  const errors = new Float64Array(2 * frequencies.length);
  const slopes = values.map(() => errors.slice());
  for (const [sample, w] of frequencies.entries()) {
    const [real, imaginary] = [2 * sample, 2 * sample + 1];
    const size = w ** -order;
    slopes[0][imaginary] = size * values[0] * w;
    errors[real] = -Math.cos((order * Math.PI) / 2);
    errors[imaginary] = slopes[0][imaginary] - Math.sin((order * Math.PI) / 2);
    for (let at = 1; at < values.length; at += 2) {
      const x = w * values[at + 1];
      const loss = (size * values[at] * x) / (1 + x * x);
      errors[real] += slopes[at][real] = loss * x;
      errors[imaginary] += slopes[at][imaginary] = loss;
      slopes[at + 1][real] = (2 * loss * x) / (1 + x * x);
      slopes[at + 1][imaginary] = (loss * (1 - x * x)) / (1 + x * x);
    }
  }
  return { errors, slopes };
}
