import type { Reduction, StoredColumn, Strip } from '../../../engine/compute/library.ts';
import type { Type } from './types.ts';

// The typed tree that the front end makes and both code generators read. Names are resolved, constant expressions
// are folded, and no abstract type is left.

/** A row of a table or a part of one: a struct has members, and anything else has a column. */
export interface Field {
  /** Such as `bodies.nodes.start`. */
  readonly path: string;
  readonly type: Type;
  readonly members: readonly Field[];
  readonly column?: StoredColumn;
}

export interface Table {
  readonly name: string;
  readonly singleton: boolean;
  readonly slot: number;
  readonly row: Field;
}

export interface Local {
  readonly name: string;
  readonly type: Type;
  readonly mutable: boolean;
}

export interface Routine {
  readonly name: string;
  readonly parameters: readonly Local[];
  readonly result: Type;
  readonly body: readonly Statement[];
}

type Variant =
  | { readonly kind: 'constant'; readonly values: readonly number[] }
  | { readonly kind: 'local'; readonly local: Local }
  /** Its operand is the row, which is 0 for a singleton. */
  | { readonly kind: 'field'; readonly field: Field }
  | { readonly kind: 'capacity'; readonly table: Table }
  | { readonly kind: 'member'; readonly member: number }
  | { readonly kind: 'swizzle'; readonly components: readonly number[] }
  | { readonly kind: 'index' | 'address' | 'dereference' | 'construct' | 'bitcast' }
  | { readonly kind: 'unary' | 'binary'; readonly operator: string }
  /** An atomic function's first operand is a field. */
  | { readonly kind: 'builtin' | 'atomic'; readonly name: string }
  | { readonly kind: 'call'; readonly routine: Routine };

export type Expression = Variant & { readonly type: Type; readonly operands: readonly Expression[] };

export interface Assignment {
  readonly kind: 'assign';
  readonly target: Expression;
  /** The `+` of `+=`. */
  readonly operator?: string;
  readonly value: Expression;
}

/** `for`, `while` and `loop` alike. */
export interface Loop {
  readonly kind: 'loop';
  readonly initial: readonly Statement[];
  readonly condition?: Expression;
  readonly update: readonly Statement[];
  readonly body: readonly Statement[];
}

export interface Clause {
  readonly values: readonly number[];
  readonly isDefault: boolean;
  readonly body: readonly Statement[];
}

export type Statement =
  | Assignment
  | Loop
  | { readonly kind: 'declare'; readonly local: Local; readonly value: Expression }
  | { readonly kind: 'evaluate'; readonly value: Expression }
  | { readonly kind: 'block'; readonly body: readonly Statement[] }
  | {
      readonly kind: 'if';
      readonly condition: Expression;
      readonly body: readonly Statement[];
      readonly otherwise: readonly Statement[];
    }
  | { readonly kind: 'switch'; readonly value: Expression; readonly clauses: readonly Clause[] }
  | { readonly kind: 'return'; readonly value?: Expression }
  | { readonly kind: 'break' | 'continue' };

/** The rows that a kernel visits. */
export type Domain =
  | { readonly kind: 'once' }
  | { readonly kind: 'flat'; readonly table: Table; readonly count: Strip }
  | {
      readonly kind: 'segmented';
      readonly table: Table;
      /** Each row's segment. */
      readonly owner: Strip;
      /** The tables with a row for each segment, whose capacities bound the count. */
      readonly limits: readonly Table[];
      readonly segmentCount: Strip;
      readonly start: Strip;
      readonly count: Strip;
    };

export interface Kernel {
  readonly routine: Routine;
  readonly domain: Domain;
  readonly width: 1 | 4;
  readonly reduction?: Reduction;
  readonly steers: boolean;
  readonly team: boolean;
}

/** The variable, pointer or field that an access such as `a.b[i].x` starts from. */
export function rootOf(expression: Expression): Expression {
  const inner = ['member', 'index', 'swizzle', 'dereference', 'address'].includes(expression.kind);
  return inner ? rootOf(expression.operands[0]) : expression;
}

export function columnsOf(field: Field): StoredColumn[] {
  return field.column ? [field.column] : field.members.flatMap(columnsOf);
}

/** These statements and all that they contain. */
export function allStatements(statements: readonly Statement[]): Statement[] {
  return statements.flatMap((statement) => [statement, ...allStatements(childrenOf(statement))]);
}

function childrenOf(statement: Statement): readonly Statement[] {
  if (statement.kind === 'if') return [...statement.body, ...statement.otherwise];
  if (statement.kind === 'loop') return [...statement.initial, ...statement.body, ...statement.update];
  if (statement.kind === 'switch') return statement.clauses.flatMap((clause) => clause.body);
  return statement.kind === 'block' ? statement.body : [];
}

/** Every expression in these statements, without following calls. */
export function allExpressions(statements: readonly Statement[]): Expression[] {
  return allStatements(statements)
    .flatMap((statement) => [
      'target' in statement ? statement.target : undefined,
      'value' in statement ? statement.value : undefined,
      'condition' in statement ? statement.condition : undefined,
    ])
    .flatMap((expression) => (expression ? subexpressions(expression) : []));
}

export function subexpressions(expression: Expression): Expression[] {
  return [expression, ...expression.operands.flatMap(subexpressions)];
}
