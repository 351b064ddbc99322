import type { ConstElem, ExpressionElem, FnElem, LetElem, Statement as StatementElem, SwitchElem, VarElem } from 'wesl';
import { checkExpression, checkType, isAssignable, isIndex } from './expressions.ts';
import { checkBinary } from './operators.ts';
import type { Place, Scope } from './scope.ts';
import type { Clause, Expression, Local, Routine, Statement } from './tree.ts';
import { BOOL, numeric, type Type, typeName, VOID } from './types.ts';
import { coerce, concrete, constant, requireConstructible, unify, zero } from './values.ts';

/** Where `return`, `break` and `continue` may lead. */
interface Context {
  readonly result: Type;
  readonly canBreak: boolean;
  readonly canContinue: boolean;
}

export function checkRoutine(outer: Scope, syntax: FnElem): Routine {
  const scope = outer.nested();
  const name = syntax.name.ident.originalName;
  const parameters = syntax.params.map((parameter): Local => {
    const type = checkType(outer, parameter.name.typeRef ?? outer.fail(parameter, 'a parameter needs a type'));
    if (type.kind !== 'pointer') requireConstructible(outer, parameter, type);
    return declareLocal(scope, parameter, { name: parameter.name.decl.ident.originalName, type, mutable: false });
  });
  const result = syntax.returnType ? checkType(outer, syntax.returnType) : VOID;
  if (syntax.returnType) requireConstructible(outer, syntax.returnType, result);

  const body = checkSequence(scope, syntax.body.body, { result, canBreak: false, canContinue: false });
  if (result !== VOID && exitsOf(body).has('next')) {
    outer.fail({ start: syntax.body.end - 1 }, `${name} can reach its end without returning a value`);
  }
  return { name, parameters, result, body };
}

export function checkConstant(scope: Scope, syntax: ConstElem): Expression {
  const value = checkInitialValue(scope, syntax);
  return value.kind === 'constant' ? value : scope.fail(syntax, 'a const needs a constant value');
}

function checkInitialValue(scope: Scope, syntax: ConstElem | LetElem | VarElem): Expression {
  const type = syntax.name.typeRef && checkType(scope, syntax.name.typeRef);
  if (!syntax.init) return type ? zero(type) : scope.fail(syntax, 'a declaration needs a type or a value');
  const value = checkExpression(scope, syntax.init);
  return type ? coerce(scope, syntax, value, type) : value;
}

function declareLocal(scope: Scope, place: Place, local: Local): Local {
  scope.declare(place, local.name, { kind: 'local', local, type: local.type, operands: [] });
  return local;
}

function checkSequence(
  scope: Scope,
  statements: readonly (StatementElem | undefined)[],
  context: Context,
): Statement[] {
  const checked = statements.flatMap((statement) => (statement && checkStatement(scope, statement, context)) ?? []);
  // What cannot be reached is checked but not kept.
  const last = checked.findIndex((statement) => !exitsOfOne(statement).includes('next'));
  return last < 0 ? checked : checked.slice(0, last + 1);
}

function checkCondition(scope: Scope, syntax: ExpressionElem): Expression {
  return coerce(scope, syntax, checkExpression(scope, syntax), BOOL);
}

function checkStatement(scope: Scope, syntax: StatementElem, context: Context): Statement | undefined {
  if (syntax.attributes?.length) scope.fail(syntax, 'attributes on statements are not supported');
  switch (syntax.kind) {
    case 'empty':
      return undefined;
    case 'const':
      scope.declare(syntax, syntax.name.decl.ident.originalName, checkConstant(scope, syntax));
      return undefined;
    case 'let':
    case 'var': {
      const value = concrete(scope, syntax, checkInitialValue(scope, syntax));
      const mutable = syntax.kind === 'var';
      if (mutable || value.type.kind !== 'pointer') requireConstructible(scope, syntax, value.type);
      const name = syntax.name.decl.ident.originalName;
      return { kind: 'declare', local: declareLocal(scope, syntax, { name, type: value.type, mutable }), value };
    }
    case 'assign': {
      const value = checkExpression(scope, syntax.rhs);
      if (syntax.lhs.kind === 'phony') return { kind: 'evaluate', value: concrete(scope, syntax, value) };
      return checkAssignment(scope, syntax, checkExpression(scope, syntax.lhs), syntax.op.value.slice(0, -1), value);
    }
    case 'increment':
    case 'decrement': {
      const target = checkExpression(scope, syntax.target);
      if (!isIndex(target.type)) scope.fail(syntax, `++ and -- take an integer, not ${typeName(target.type)}`);
      const one = constant(scope, syntax, numeric('abstract-int'), [1]);
      return checkAssignment(scope, syntax, target, syntax.kind === 'increment' ? '+' : '-', one);
    }
    case 'call': {
      const value = checkExpression(scope, syntax.call);
      const acts = value.kind === 'call' || value.kind === 'atomic' || value.type === VOID;
      if (!acts) scope.fail(syntax, 'the result of this call must be used');
      return { kind: 'evaluate', value };
    }
    case 'block':
      return { kind: 'block', body: checkSequence(scope.nested(), syntax.body, context) };
    case 'if':
      return {
        kind: 'if',
        condition: checkCondition(scope, syntax.condition),
        body: checkSequence(scope.nested(), syntax.body.body, context),
        otherwise: checkSequence(scope, [syntax.else], context),
      };
    case 'switch':
      return checkSwitch(scope, syntax, context);
    case 'for':
    case 'while':
    case 'loop': {
      if (syntax.kind === 'loop' && syntax.continuing) scope.fail(syntax.continuing, 'continuing is not supported');
      const inner = scope.nested();
      const initial = checkSequence(inner, syntax.kind === 'for' ? [syntax.init] : [], context);
      const condition =
        syntax.kind !== 'loop' && syntax.condition ? checkCondition(inner, syntax.condition) : undefined;
      const update = checkSequence(inner, syntax.kind === 'for' ? [syntax.update] : [], context);
      const body = checkSequence(inner.nested(), syntax.body.body, { ...context, canBreak: true, canContinue: true });
      const loop: Statement = { kind: 'loop', initial, condition, update, body };
      return exitsOf([loop]).size > 0 ? loop : scope.fail(syntax, 'this loop never ends');
    }
    case 'break':
      if (syntax.condition) scope.fail(syntax, 'break if is not supported');
      return context.canBreak ? { kind: 'break' } : scope.fail(syntax, 'break is outside any loop or switch');
    case 'continue':
      return context.canContinue ? { kind: 'continue' } : scope.fail(syntax, 'continue is outside any loop');
    case 'return':
      if (!syntax.value && context.result !== VOID) scope.fail(syntax, `expected ${typeName(context.result)}`);
      return {
        kind: 'return',
        value: syntax.value && coerce(scope, syntax, checkExpression(scope, syntax.value), context.result),
      };
    default:
      return scope.fail(syntax, `${syntax.kind} is not supported`);
  }
}

function checkAssignment(
  scope: Scope,
  place: Place,
  target: Expression,
  operator: string,
  value: Expression,
): Statement {
  if (!isAssignable(target)) scope.fail(place, 'only a var, a table or one part of them can be assigned to');
  requireConstructible(scope, place, target.type);
  if (operator === '') return { kind: 'assign', target, value: coerce(scope, place, value, target.type) };
  const combined = coerce(scope, place, checkBinary(scope, place, operator, target, value), target.type);
  return { kind: 'assign', target, operator, value: combined.operands[1] };
}

function checkSwitch(scope: Scope, syntax: SwitchElem, context: Context): Statement {
  const selectors = syntax.clauses.map((clause) =>
    clause.selectors.flatMap((selector) => (selector === 'default' ? [] : checkExpression(scope, selector))),
  );
  const [value] =
    unify(scope, syntax, [checkExpression(scope, syntax.selector), ...selectors.flat()], undefined, false) ?? [];
  if (!value || !isIndex(value.type)) scope.fail(syntax, 'a switch and its cases need one integer type');

  const seen = new Set<number>();
  const clauses = syntax.clauses.map((clause, index): Clause => {
    const values = selectors[index].map((selector) => {
      if (selector.kind !== 'constant' || !isIndex(selector.type))
        return scope.fail(clause, 'a case must be a constant');
      if (seen.has(selector.values[0])) scope.fail(clause, `the case ${selector.values[0]} appears twice`);
      seen.add(selector.values[0]);
      return selector.values[0];
    });
    const body = checkSequence(scope.nested(), clause.body.body, { ...context, canBreak: true });
    return { values, isDefault: clause.selectors.includes('default'), body };
  });
  if (clauses.filter(({ isDefault }) => isDefault).length !== 1)
    scope.fail(syntax, 'a switch needs exactly one default');
  return { kind: 'switch', value, clauses };
}

type Exit = 'next' | 'break' | 'continue' | 'return';

/** How control can leave these statements: WGSL's behaviour analysis. */
function exitsOf(statements: readonly Statement[]): Set<Exit> {
  const exits = new Set<Exit>(['next']);
  for (const statement of statements) {
    if (!exits.delete('next')) break;
    for (const exit of exitsOfOne(statement)) exits.add(exit);
  }
  return exits;
}

function exitsOfOne(statement: Statement): Exit[] {
  const catchBreak = (exit: Exit): Exit => (exit === 'break' ? 'next' : exit);
  switch (statement.kind) {
    case 'break':
    case 'continue':
    case 'return':
      return [statement.kind];
    case 'block':
      return [...exitsOf(statement.body)];
    case 'if':
      return [...exitsOf(statement.body), ...exitsOf(statement.otherwise)];
    case 'switch':
      return statement.clauses.flatMap(({ body }) => [...exitsOf(body)]).map(catchBreak);
    case 'loop': {
      const leaving = [...exitsOf(statement.body)].filter((exit) => exit === 'break' || exit === 'return');
      return [...leaving.map(catchBreak), ...(statement.condition ? (['next'] as const) : [])];
    }
    default:
      return ['next'];
  }
}
