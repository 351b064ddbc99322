import { type Builder, isPacked } from './builder.ts';
import { logarithm, powerOfTwo } from './elementary.ts';
import type { Arithmetic, Value } from './ir.ts';

export type Values = readonly Value[];

export function dot(builder: Builder, a: Values, b: Values): Value {
  return builder.map('mul', a, b).reduce((sum, term) => builder.apply('add', sum, term));
}

/** Expands one of WGSL's built-in functions, whose arguments have been checked. */
export function expandBuiltin(builder: Builder, name: string, [a, b, c]: readonly Values[]): Values {
  const map = (op: Arithmetic, ...operands: Values[]): Values => builder.map(op, ...operands);
  const number = (value: number): Values => [builder.constant(a[0].scalar, value)];
  const pick = (vector: Values, ...places: number[]): Values => places.map((place) => vector[place]);
  const length = (vector: Values): Values =>
    vector.length === 1 ? map('abs', vector) : map('sqrt', [dot(builder, vector, vector)]);
  const exp2 = (vector: Values): Values => vector.map((x) => powerOfTwo(builder, x));
  const log2 = (vector: Values): Values => vector.map((x) => logarithm(builder, x, 2));

  switch (name) {
    case 'floor':
    case 'ceil':
    case 'trunc':
    case 'sqrt':
      return map(name, a);
    case 'min':
    case 'max':
      return map(name, a, b);
    case 'abs':
      return a[0].scalar === 'u32' ? a : map('abs', a);
    case 'round':
      return map('nearest', a);
    case 'fract':
      return map('sub', a, map('floor', a));
    case 'clamp':
      return map('min', map('max', a, b), c);
    case 'saturate':
      return map('min', map('max', a, number(0)), number(1));
    case 'sign':
      return map(
        'select',
        map('select', number(0), number(1), map('lt', number(0), a)),
        number(-1),
        map('lt', a, number(0)),
      );
    case 'inverseSqrt':
      return map('div', number(1), map('sqrt', a));
    case 'mix':
      return map('add', map('mul', a, map('sub', number(1), c)), map('mul', b, c));
    case 'select':
      return map('select', a, b, c);
    case 'dot':
      return [dot(builder, a, b)];
    case 'cross':
      return map('sub', map('mul', pick(a, 1, 2, 0), pick(b, 2, 0, 1)), map('mul', pick(a, 2, 0, 1), pick(b, 1, 2, 0)));
    case 'length':
      return length(a);
    case 'distance':
      return length(map('sub', a, b));
    case 'normalize':
      return map('mul', a, map('div', number(1), length(a)));
    case 'transpose':
      return pick(a, 0, 3, 6, 1, 4, 7, 2, 5, 8);
    case 'all':
    case 'any':
      return [allOrAny(builder, name, a)];
    case 'log':
      return a.map((x) => logarithm(builder, x, 'e'));
    case 'log2':
      return log2(a);
    case 'exp':
      return exp2(map('mul', a, number(Math.LOG2E)));
    case 'exp2':
      return exp2(a);
    case 'pow':
      if (![...a, ...b].every(({ op }) => op === 'constant')) return exp2(map('mul', b, log2(a)));
      return a.map((x, index) => builder.constant(x.scalar, x.number ** b[index].number));
    case 'countLeadingZeros':
      return map('clz', a);
    case 'countOneBits':
      return map('popcnt', a);
    case 'firstLeadingBit': {
      const magnitude = a[0].scalar === 'i32' ? map('xor', a, map('shr', a, [builder.constant('u32', 31)])) : a;
      return map('sub', number(31), map('clz', magnitude));
    }
    // On the CPU a team is one invocation.
    case 'teamLane':
      return [builder.constant('u32', 0)];
    case 'teamSize':
      return [builder.constant('u32', 1)];
    case 'teamBarrier':
      return [];
    case 'teamUniform':
      return a;
    default:
      throw new Error(`the built-in function ${name} has a signature but no expansion`);
  }
}

function allOrAny(builder: Builder, name: 'all' | 'any', flags: Values): Value {
  if (!isPacked(flags)) return flags.reduce((a, b) => builder.apply(name === 'all' ? 'and' : 'or', a, b));
  const wanted = builder.constant(
    'u32',
    flags.reduce((bits, { number }) => bits | (1 << number), 0),
  );
  const set = builder.apply('and', builder.float('bitmask', 'u32', flags[0].args), wanted);
  return name === 'all' ? builder.apply('eq', set, wanted) : builder.apply('ne', set, builder.constant('u32', 0));
}
