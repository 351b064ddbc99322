import type { AttributeElem, ExpressionElem, FnElem } from 'wesl';
import type { Combiner, ReducedWord, Reduction, Strip } from '../../../engine/compute/library.ts';
import { TEAM_FUNCTIONS } from './builtins.ts';
import { nameOf } from './expressions.ts';
import type { Layout } from './layout.ts';
import type { Place, Scope } from './scope.ts';
import {
  allExpressions,
  allStatements,
  type Domain,
  type Field,
  type Kernel,
  type Routine,
  rootOf,
  type Table,
} from './tree.ts';
import { sameType, typeName, U32, VOID } from './types.ts';

const PARAMETER_COUNTS = { once: 0, flat: 1, segmented: 2 } as const;

/** The attributes by name, with their arguments as dotted paths. `arities` lists those that are allowed. */
export function readAttributes(
  scope: Scope,
  attributes: readonly AttributeElem[] | undefined,
  arities: Readonly<Record<string, number>>,
): Map<string, string[]> {
  const pathOf = (syntax: ExpressionElem): string =>
    syntax.kind === 'component-member-expression' ? `${pathOf(syntax.base)}.${syntax.access.name}` : nameOf(syntax);
  const found = new Map<string, string[]>();
  for (const element of attributes ?? []) {
    const { attribute } = element;
    const name = attribute.kind === '@attribute' ? attribute.name : attribute.kind.slice(1);
    if (attribute.kind !== '@attribute' || !Object.hasOwn(arities, name)) {
      return scope.fail(element, `@${name} is not supported here`);
    }
    const paths = (attribute.params ?? []).map(({ expression }) => pathOf(expression));
    if (paths.length !== arities[name]) scope.fail(element, `@${name} takes ${arities[name]} arguments`);
    found.set(name, paths);
  }
  return found;
}

/** The kernel that a function's attributes make of it, if any. */
export function checkKernel(scope: Scope, syntax: FnElem, routine: Routine, layout: Layout): Kernel | undefined {
  const attributes = readAttributes(scope, syntax.attributes, { each: 2, once: 0, serial: 0, team: 0, into: 1 });
  if (attributes.size === 0) return undefined;
  const fail = (problem: string): never => scope.fail(syntax.name, problem);
  const each = attributes.get('each');
  const [target] = attributes.get('into') ?? [];
  if (attributes.has('once') === (each !== undefined)) fail('a kernel needs either @each or @once');

  const domain: Domain = each ? checkDomain(scope, syntax.name, layout, each, target) : { kind: 'once' };
  const count = PARAMETER_COUNTS[domain.kind];
  if (routine.parameters.length !== count || !routine.parameters.every(({ type }) => sameType(type, U32))) {
    fail(
      `${routine.name} must take ${['no parameters', 'its row, a u32', 'its row and its segment, both u32'][count]}`,
    );
  }
  const steers = writesGates(routine);
  if (steers && each) fail('only a @once kernel may write gates.open');
  const team = attributes.has('team');
  if (team && (domain.kind !== 'flat' || target)) fail('@team needs an @each without ranges, and no @into');
  const stray = !team && findTeamCall(routine);
  if (stray) fail(`${stray}, so ${routine.name} must be a @team kernel`);

  if (!target && routine.result !== VOID) fail('a kernel that returns a value needs @into');
  const reduction = target ? checkReduction(scope, syntax.name, layout, target, routine, domain) : undefined;
  return { routine, domain, width: each && !team && !attributes.has('serial') ? 4 : 1, reduction, steers, team };
}

function checkDomain(scope: Scope, place: Place, layout: Layout, [rows, extent]: string[], target?: string): Domain {
  const tableAt = (path: string): Table =>
    layout.tables.get(path.split('.')[0]) ?? scope.fail(place, `there is no table ${path.split('.')[0]}`);
  const word = (path: string): Strip => {
    const column = layout.find(path)?.column;
    const fits = column?.scalar === 'u32' && column.components === 1;
    return fits ? column.strips[0] : scope.fail(place, `@each(${rows}, ${extent}) needs a u32 field ${path}`);
  };
  const table = tableAt(rows);
  if (table.singleton || table.name !== rows) scope.fail(place, `${rows} is not a table of many rows`);
  const segments = tableAt(extent);
  if (segments.singleton) return { kind: 'flat', table, count: word(extent) };
  return {
    kind: 'segmented',
    table,
    limits: [...new Set([segments, ...(target ? [tableAt(target)] : [])])],
    start: word(`${extent}.start`),
    count: word(`${extent}.count`),
    owner: word(`${rows}.body`),
    // A table of segments that has no count of its own has a row for each body.
    segmentCount: word(layout.find(`counts.${segments.name}`) ? `counts.${segments.name}` : 'counts.bodies'),
  };
}

function checkReduction(
  scope: Scope,
  place: Place,
  layout: Layout,
  target: string,
  routine: Routine,
  domain: Domain,
): Reduction {
  const field = layout.find(target) ?? scope.fail(place, `there is no field ${target}`);
  const table = layout.tables.get(target.split('.')[0]) as Table;
  if (domain.kind === 'once' || table.singleton !== (domain.kind === 'flat')) {
    scope.fail(place, '@into takes a field of a table with a row for each segment, or of a singleton if @each is flat');
  }
  if (!sameType(field.type, routine.result)) {
    scope.fail(place, `${target} is ${typeName(field.type)}, but ${routine.name} returns ${typeName(routine.result)}`);
  }
  return { target, table: table.name, words: reducedWords(field, 'add') };
}

function reducedWords({ type, members, column }: Field, combiner: Combiner): ReducedWord[] {
  if (!column) {
    const declared = type.kind === 'struct' ? type.members : [];
    return members.flatMap((member, index) => reducedWords(member, declared[index].combiner ?? combiner));
  }
  const { scalar, strips, components } = column;
  return strips.flatMap((strip) =>
    Array.from({ length: components / strips.length }, (_, component) => ({ strip, component, scalar, combiner })),
  );
}

/** Says which function calls which of the team's, if this one or any that it reaches does. */
function findTeamCall(routine: Routine): string | undefined {
  const reached = new Set([routine]);
  for (const { name, body } of reached) {
    for (const expression of allExpressions(body)) {
      if (expression.kind === 'builtin' && TEAM_FUNCTIONS.has(expression.name))
        return `${name} calls ${expression.name}`;
      if (expression.kind === 'call') reached.add(expression.routine);
    }
  }
  return undefined;
}

function writesGates({ body }: Routine): boolean {
  const roots = allStatements(body).flatMap((statement) =>
    statement.kind === 'assign' ? rootOf(statement.target) : [],
  );
  return (
    roots.some((root) => root.kind === 'field' && root.field.path.split('.')[0] === 'gates') ||
    allExpressions(body).some((expression) => expression.kind === 'call' && writesGates(expression.routine))
  );
}
