import type { Place, Scope } from './scope.ts';
import type { Expression } from './tree.ts';
import {
  BOOL,
  commonType,
  concreteType,
  F32,
  isAbstract,
  isFloat,
  isInteger,
  MATRIX,
  numeric,
  partsOf,
  type Scalar,
  sameType,
  type Type,
  typeName,
  U32,
  VOID,
} from './types.ts';
import {
  allConstant,
  coerce,
  concrete,
  constant,
  fold,
  listTypes,
  requireConstructible,
  unify,
  zero,
} from './values.ts';

/** Functions whose arguments share one type: what they take, how many, and whether they give a single scalar. */
const SIGNATURES: readonly (readonly [takes: Takes, arity: number, gives: 'same' | 'scalar', names: string])[] = [
  ['float', 1, 'same', 'saturate floor ceil round trunc fract sqrt inverseSqrt normalize log log2 exp exp2'],
  ['float', 1, 'scalar', 'length'],
  ['float', 2, 'same', 'cross pow'],
  ['float', 2, 'scalar', 'distance'],
  ['float', 3, 'same', 'mix'],
  ['number', 1, 'same', 'abs sign'],
  ['number', 2, 'same', 'min max'],
  ['number', 2, 'scalar', 'dot'],
  ['number', 3, 'same', 'clamp'],
  ['integer', 1, 'same', 'countLeadingZeros firstLeadingBit countOneBits'],
  ['bool', 1, 'scalar', 'all any'],
];

type Takes = keyof typeof ACCEPTS;

const ACCEPTS = {
  float: isFloat,
  integer: isInteger,
  number: (scalar: Scalar): boolean => scalar !== 'bool',
  bool: (scalar: Scalar): boolean => scalar === 'bool',
};

/** The functions of `@team` kernels: how many `u32` each takes, and what it gives. */
export const TEAM_FUNCTIONS: ReadonlyMap<string, readonly [arity: number, gives: Type]> = new Map([
  ['teamLane', [0, U32]],
  ['teamSize', [0, U32]],
  ['teamBarrier', [0, VOID]],
  ['teamUniform', [1, U32]],
]);

export function checkBuiltin(scope: Scope, place: Place, name: string, given: readonly Expression[]): Expression {
  const refuse = (): never => scope.fail(place, `there is no ${name}(${listTypes(given)})`);
  const call = (type: Type, operands: readonly Expression[]): Expression =>
    fold(scope, place, { kind: 'builtin', name, type, operands });

  const team = TEAM_FUNCTIONS.get(name);
  if (team) {
    if (given.length !== team[0]) refuse();
    // Not folded, since what they mean depends on the back end.
    return { kind: 'builtin', name, type: team[1], operands: given.map((value) => coerce(scope, place, value, U32)) };
  }
  if (name === 'transpose')
    return given.length === 1 && given[0].type.kind === 'matrix' ? call(MATRIX, given) : refuse();
  if (name === 'select') {
    if (given.length !== 3) refuse();
    const [no, yes] = unify(scope, place, given.slice(0, 2), undefined, allConstant(given)) ?? refuse();
    const fits = [BOOL, numeric('bool', no.type.size)].some((type) => sameType(type, given[2].type));
    return fits && no.type.size === yes.type.size ? call(no.type, [no, yes, given[2]]) : refuse();
  }

  const signature = SIGNATURES.find((entry) => entry[3].split(' ').includes(name));
  if (!signature) scope.fail(place, `${name} is not declared or imported, and is not a supported built-in function`);
  const [takes, arity, gives] = signature;
  const least = takes === 'float' ? 'abstract-float' : undefined;
  const operands = unify(scope, place, given, least, takes !== 'integer' && allConstant(given)) ?? refuse();
  if (operands.length !== arity) refuse();
  const { scalar, size } = operands[0].type;
  const fits =
    ACCEPTS[takes](scalar) &&
    operands.every(({ type }, index) => type.size === size || (name === 'mix' && index === 2 && type.size === 1)) &&
    !(name === 'cross' && size !== 3) &&
    !((name === 'dot' || name === 'normalize') && size === 1) &&
    !(name === 'sign' && scalar === 'u32');
  return fits ? call(numeric(scalar, gives === 'same' ? size : 1), operands) : refuse();
}

export function checkBitcast(scope: Scope, place: Place, type: Type, given: readonly Expression[]): Expression {
  const refuse = (): never => scope.fail(place, `there is no bitcast<${typeName(type)}>(${listTypes(given)})`);
  if (given.length !== 1 || type.kind !== 'numeric' || type.scalar === 'bool') return refuse();
  const [source] = given;
  if (source.type.kind !== 'numeric' || source.type.size !== type.size || source.type.scalar === 'bool')
    return refuse();
  const unsigned = source.type.scalar === 'abstract-int' && type.scalar === 'u32';
  const operand = unsigned ? coerce(scope, place, source, type) : concrete(scope, place, source);
  return fold(scope, place, { kind: 'bitcast', type, operands: [operand] });
}

/** The type that `vec3(...)`, `array(...)` or `mat3x3(...)` takes from its arguments; nothing for other names. */
export function inferConstructed(
  scope: Scope,
  place: Place,
  name: string,
  given: readonly Expression[],
): Type | undefined {
  const refuse = (): never => scope.fail(place, `there is no ${name}(${listTypes(given)})`);
  if (name === 'mat3x3') return MATRIX;
  if (/^vec[234]$/.test(name)) {
    const [first] = unify(scope, place, given, undefined) ?? refuse();
    return numeric(first.type.scalar, Number(name[3]));
  }
  if (name !== 'array') return undefined;
  if (given.length === 0) refuse();
  const element = given.map(({ type }) => type).reduce((a, b) => commonType(a, b) ?? refuse());
  return { kind: 'array', element: allConstant(given) ? element : concreteType(element), length: given.length };
}

export function checkConstructor(scope: Scope, place: Place, type: Type, given: readonly Expression[]): Expression {
  const refuse = (): never => scope.fail(place, `there is no ${typeName(type)}(${listTypes(given)})`);
  const construct = (types: readonly Type[]): Expression => {
    if (types.length !== given.length) refuse();
    const operands = given.map((value, index) => coerce(scope, place, value, types[index]));
    return fold(scope, place, { kind: 'construct', type, operands });
  };
  requireConstructible(scope, place, type);
  if (given.length === 0) return zero(type);
  if (type.kind === 'matrix' && given.length === 1) return construct([MATRIX]);
  if (type.kind === 'matrix' && given.length === 9) return construct(given.map(() => F32));
  if (type.kind !== 'numeric') return construct(partsOf(type));

  const types = given.map((value) => (value.type.kind === 'numeric' ? value.type : refuse()));
  const total = types.reduce((sum, { size }) => sum + size, 0);
  if (given.length === 1 && total === type.size) {
    const [source] = given;
    const exact = source.kind === 'constant' && isAbstract(types[0].scalar) && commonType(source.type, type);
    return exact ? constant(scope, place, type, source.values) : construct(types);
  }
  return total === type.size || total === 1 ? construct(types.map(({ size }) => numeric(type.scalar, size))) : refuse();
}
