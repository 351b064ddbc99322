import { directoryEntry, loadWord, storeWord, stripElement } from '../../../engine/compute/webgpu/bindings.ts';
import {
  type Assignment,
  type Expression,
  type Field,
  type Local,
  type Routine,
  rootOf,
  type Statement,
} from '../front/tree.ts';
import { offsetOf, partsOf, type Scalar, type StructType, scalarsOf, type Type, typeName } from '../front/types.ts';

/** One module-scope declaration, and the others that it names. */
interface Declaration {
  text: string;
  readonly uses: Set<number>;
  readonly locals: Local[];
}

/**
 * Prints the typed tree as plain WGSL, one declaration at a time and only as needed. Tables become accessors over
 * the arenas. Names become a letter and a number, so that no two can clash, and the text packs smaller.
 */
export class Printer {
  readonly declarations: Declaration[] = [];
  private readonly indices = new Map<unknown, number>();
  private current: Declaration | undefined;

  /** Declares something the first time that its key is seen, and gives its index. */
  declare(key: unknown, print: (index: number) => string): number {
    let index = this.indices.get(key);
    if (index === undefined) {
      const outer = this.current;
      const declaration: Declaration = { text: '', uses: new Set(), locals: [] };
      index = this.declarations.push(declaration) - 1;
      this.indices.set(key, index);
      this.current = declaration;
      declaration.text = print(index);
      this.current = outer;
    }
    this.current?.uses.add(index);
    return index;
  }

  /** A declaration and all that it depends on. */
  closure(index: number): number[] {
    const needed = new Set([index]);
    for (const next of needed) for (const used of this.declarations[next].uses) needed.add(used);
    return [...needed].sort((a, b) => a - b);
  }

  routine(routine: Routine): string {
    return this.named(routine, (name) => {
      const parameters = routine.parameters.map((local) => `${this.local(local)}: ${this.type(local.type)}`);
      const result = routine.result.kind === 'void' ? '' : ` -> ${this.type(routine.result)}`;
      return `fn ${name}(${parameters.join(', ')})${result} ${this.block(routine.body)}`;
    });
  }

  private named(key: unknown, print: (name: string) => string): string {
    return `d${this.declare(key, (index) => print(`d${index}`))}`;
  }

  private local(local: Local): string {
    const { locals } = this.current as Declaration;
    return `v${locals.includes(local) ? locals.indexOf(local) : locals.push(local) - 1}`;
  }

  private type(type: Type): string {
    return typeName(type, (struct: StructType) =>
      this.named(struct, (name) => {
        const members = struct.members.map((member, index) => `m${index}: ${this.type(member.type)}`);
        return `struct ${name} { ${members.join(', ')} }`;
      }),
    );
  }

  private loader(field: Field): string {
    return this.named(`load ${field.path}`, (name) => {
      const { type, members, column } = field;
      let parts = members.map((member) => `${this.loader(member)}(row)`);
      if (column) {
        parts = column.strips.map((strip) => {
          if (strip.words === 1) return `bitcast<${column.scalar}>(${loadWord(strip, 'row')})`;
          return `bitcast<${this.type(type)}>(${stripElement(strip, 'row')}.${'xyzw'.slice(0, column.components)})`;
        });
      }
      const value = type.kind === 'numeric' ? parts[0] : `${this.type(type)}(${parts.join(', ')})`;
      return `fn ${name}(row: u32) -> ${this.type(type)} { return ${value}; }`;
    });
  }

  private storer(field: Field): string {
    return this.named(`store ${field.path}`, (name) => {
      const { type, members, column } = field;
      let stores = members.map((member, index) => `${this.storer(member)}(row, value.m${index});`);
      if (column) {
        stores = column.strips.map((strip, index) => {
          const word = type.kind === 'matrix' ? `value[${Math.floor(index / 3)}][${index % 3}]` : 'value';
          if (strip.words === 1) return storeWord(strip, 'row', `bitcast<u32>(${word})`);
          const padding = ', 0u'.repeat(4 - column.components);
          return `${stripElement(strip, 'row')} = vec4u(bitcast<vec${column.components}u>(value)${padding});`;
        });
      }
      return `fn ${name}(row: u32, value: ${this.type(type)}) { ${stores.join(' ')} }`;
    });
  }

  private block(statements: readonly Statement[]): string {
    return ['{', ...statements.map((statement) => this.statement(statement)), '}'].join('\n');
  }

  private statement(statement: Statement): string {
    switch (statement.kind) {
      case 'declare': {
        const { local, value } = statement;
        return `${local.mutable ? 'var' : 'let'} ${this.local(local)} = ${this.expression(value)};`;
      }
      case 'assign':
        return this.assignment(statement);
      case 'evaluate':
        return `${statement.value.type.kind === 'void' ? '' : '_ = '}${this.expression(statement.value)};`;
      case 'block':
        return this.block(statement.body);
      case 'if': {
        const [otherwise] = statement.otherwise.map((branch) => ` else ${this.statement(branch)}`);
        return `if ${this.expression(statement.condition)} ${this.block(statement.body)}${otherwise ?? ''}`;
      }
      case 'switch': {
        const [scalar] = scalarsOf(statement.value.type);
        const clauses = statement.clauses.map(({ values, isDefault, body }) => {
          const selectors = [...values.map((value) => literal(scalar, value)), ...(isDefault ? ['default'] : [])];
          return `case ${selectors.join(', ')}: ${this.block(body)}`;
        });
        return `switch ${this.expression(statement.value)} {\n${clauses.join('\n')}\n}`;
      }
      case 'loop': {
        const { initial, condition, body, update } = statement;
        const test = condition ? `if !${this.expression(condition)} { break; }` : '';
        const loop = `loop { ${test} ${this.block(body)} continuing ${this.block(update)} }`;
        return `{ ${initial.map((start) => this.statement(start)).join('')}\n${loop} }`;
      }
      case 'return':
        return statement.value ? `return ${this.expression(statement.value)};` : 'return;';
      default:
        return `${statement.kind};`;
    }
  }

  private assignment({ target, operator = '', value }: Assignment): string {
    const root = rootOf(target);
    const right = this.expression(value);
    if (root.kind !== 'field') return `${this.expression(target)} ${operator}= ${right};`;

    const { field } = root;
    const row = this.expression(root.operands[0]);
    if (target === root && !operator) return `${this.storer(field)}(${row}, ${right});`;
    const [strip] = field.column?.strips ?? [];
    if (target !== root && strip.words === 4) {
      const word = `${stripElement(strip, 'row')}[component]`;
      const result = operator ? `bitcast<${this.type(target.type)}>(${word}) ${operator} ${right}` : right;
      const component = this.expression(target.operands[1]);
      return `{ let row = ${row}; let component = ${component}; ${word} = bitcast<u32>(${result}); }`;
    }
    const path = (part: Expression): string =>
      part === root ? 'whole' : `${path(part.operands[0])}[${this.expression(part.operands[1])}]`;
    const update = `${path(target)} ${operator}= ${right};`;
    return `{ let row = ${row}; var whole = ${this.loader(field)}(row); ${update} ${this.storer(field)}(row, whole); }`;
  }

  private expression(expression: Expression): string {
    if (expression.kind === 'atomic') {
      const [target, ...rest] = expression.operands;
      const [strip] = (target.kind === 'field' && target.field.column?.strips) || [];
      const pointer = `&${stripElement(strip, this.expression(target.operands[0]))}`;
      return `${expression.name}(${[pointer, ...rest.map((operand) => this.expression(operand))].join(', ')})`;
    }
    const operands = expression.operands.map((operand) => this.expression(operand));
    const [first, second] = operands;
    const list = `(${operands.join(', ')})`;
    switch (expression.kind) {
      case 'constant':
        return this.constant(expression.type, expression.values);
      case 'local':
        return this.local(expression.local);
      case 'field':
        return this.loader(expression.field) + list;
      case 'capacity':
        return directoryEntry(expression.table.slot);
      case 'member':
        return `${first}.m${expression.member}`;
      case 'swizzle':
        return `${first}.${expression.components.map((component) => 'xyzw'[component]).join('')}`;
      case 'index':
        return `${first}[${second}]`;
      case 'address':
        return `(&${first})`;
      case 'dereference':
        return `(*${first})`;
      case 'construct':
        return this.type(expression.type) + list;
      case 'bitcast':
        return `bitcast<${this.type(expression.type)}>${list}`;
      case 'unary':
        return `(${expression.operator}${first})`;
      case 'binary':
        return `(${first} ${expression.operator} ${second})`;
      case 'call':
        return this.routine(expression.routine) + list;
      default:
        return expression.name + list;
    }
  }

  private constant(type: Type, values: readonly number[]): string {
    if (type.kind === 'numeric' && type.size === 1) return literal(type.scalar, values[0]);
    if (values.every((value) => value === 0)) return `${this.type(type)}()`;
    const parts = partsOf(type).map((part, index) =>
      this.constant(part, values.slice(offsetOf(type, index), offsetOf(type, index + 1))),
    );
    return `${this.type(type)}(${parts.join(', ')})`;
  }
}

function literal(scalar: Scalar, value: number): string {
  if (scalar === 'bool') return String(value === 1);
  return value < 0 ? `${scalar}(${value}${scalar === 'f32' ? 'f' : ''})` : `${value}${scalar[0]}`;
}
