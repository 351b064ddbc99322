import { identityOf, type ReducedWord } from '../../../engine/compute/library.ts';
import { type Arithmetic, type Guard, hasEffect, type Jump, type Node, type Region, type Value } from '../scalar/ir.ts';
import {
  get,
  scalarConstant,
  scalarInstruction,
  scalarType,
  set,
  vectorConstant,
  vectorInstruction,
} from './instructions.ts';
import { MemoryEmitter } from './memory.ts';
import { canEscape } from './prune.ts';
import { accumulator } from './reduction.ts';
import { MASK, type Registers } from './registers.ts';
import { VARYING } from './uniformity.ts';

/** Up to this many instructions cost less to run with no lane active than a branch around them would. */
const CHEAP = 12;

/** Whether it looks at the rows or writes anything. Until then, every group does the same. */
function needsRow(node: Node): boolean {
  const isRow = (value: Value | undefined): boolean => value?.op === 'row';
  if (node.kind === 'value') return node.args.some(isRow) || (hasEffect(node) && node.op !== 'accumulate');
  if (node.kind === 'jump') return node.moves.some(({ value }) => isRow(value));
  return node.kind !== 'guard' && node.phis.some(({ initial }) => isRow(initial));
}

/**
 * Emits what a kernel does for one group of rows.
 *
 * Where all lanes agree, control flow is WebAssembly's own. Elsewhere lanes are switched off in the mask, and wait
 * at the end of a guard or of a divergent block. `resume` names the nearest such place: when no lane is left
 * running, control goes straight there.
 */
export class BodyEmitter {
  readonly out: string[] = [];
  private readonly memory: MemoryEmitter;
  /** Divergent blocks that no lane can be waiting at yet. */
  private readonly unreached = new Set<Region>();
  private readonly escapable = new Set<Region>();

  constructor(
    private readonly registers: Registers,
    private readonly width: 1 | 4,
    private readonly words: readonly ReducedWord[],
    live: ReadonlySet<Value>,
    /** If given, the code only tries whether the rows are needed, and goes to this label if they are. */
    private readonly onRow?: string,
  ) {
    this.memory = new MemoryEmitter(registers, this.out, live);
  }

  sequence(nodes: readonly Node[], resume: string): void {
    for (const [index, node] of nodes.entries()) {
      if (this.onRow && needsRow(node)) {
        this.out.push(`(br ${this.onRow})`);
        return;
      }
      let mayEmpty = false;
      if (node.kind === 'value') this.value(node);
      else if (node.kind === 'jump') this.jump(node, resume);
      else if (node.kind === 'guard') mayEmpty = this.guard(node, resume);
      else mayEmpty = this.region(node, resume);
      if (mayEmpty) this.skipIfIdle(nodes.slice(index + 1), resume);
    }
  }

  private skipIfIdle(rest: readonly Node[], resume: string): void {
    const last = rest.at(-1);
    const harmless =
      last?.kind === 'jump' &&
      this.registers.uniformity.divergent.has(last.target) &&
      rest.length + last.moves.length <= CHEAP &&
      rest.every((node) => node === last || (node.kind === 'value' && this.mayRunIdle(node)));
    if (!harmless) this.out.push(`(br_if ${resume} (i32.eqz (v128.any_true ${get(MASK)})))`);
  }

  /** A scatter may, since it goes to the sink. A branch around one also has V8 compute anew all that it stores. */
  private mayRunIdle({ op, access, args }: Value): boolean {
    const isScatter = op.startsWith('store') && this.registers.uniformity.stride(args[0]) === VARYING;
    return !access || isScatter;
  }

  /** Says whether it may leave no lane running. */
  private guard({ id, condition, body }: Guard, resume: string): boolean {
    const { registers, out } = this;
    if (!registers.isVector(condition)) {
      out.push(`(if ${registers.scalar(condition)} (then`);
      this.sequence(body, resume);
      out.push('))');
      return false;
    }
    const others = registers.temporary('v128');
    out.push(set(others, `(v128.andnot ${get(MASK)} ${registers.vector(condition)})`));
    out.push(set(MASK, `(v128.and ${get(MASK)} ${registers.vector(condition)})`), `(block $end${id}`);
    this.skipIfIdle(body, `$end${id}`);
    this.sequence(body, `$end${id}`);
    out.push(')', set(MASK, get(others)));
    return true;
  }

  /** Says whether it may leave no lane running. */
  private region(region: Region, resume: string): boolean {
    const { registers, out } = this;
    const label = `$end${region.id}`;
    for (const { phi, initial } of region.phis) {
      // Without a start, a phi would seem to carry its old value round every loop, and hold a register throughout.
      const blank = registers.isVector(phi) ? vectorConstant('u32', [0]) : scalarConstant(phi.scalar, 0);
      out.push(set(registers.home(phi), initial ? registers.as(phi, initial) : blank));
    }
    if (!registers.uniformity.divergent.has(region)) {
      if (region.kind === 'loop') this.unreached.clear();
      out.push(`(${region.kind} ${label}`);
      this.sequence(region.body, resume);
      out.push(')');
      return false;
    }

    // If no lane can go elsewhere, those that come out are those that went in.
    const escapes = canEscape(region);
    const waiting = registers.local(`$waiting${region.id}`, 'v128');
    if (escapes) this.escapable.add(region);
    this.unreached.add(region);
    out.push(set(waiting, escapes ? vectorConstant('u32', [0]) : get(MASK)), `(block ${label}`);
    this.sequence(region.body, label);
    out.push(')', set(MASK, get(waiting)));
    return escapes;
  }

  private jump({ target, moves }: Jump, resume: string): void {
    const { registers, out } = this;
    if (!registers.uniformity.divergent.has(target)) {
      // A loop's phis may feed each other, so all are read before any is written.
      const held = moves.map(({ phi, value }) => {
        const local = registers.temporary(registers.isVector(phi) ? 'v128' : scalarType(phi.scalar));
        out.push(set(local, registers.as(phi, value)));
        return set(registers.home(phi), get(local));
      });
      out.push(...held, `(br $end${target.id})`);
      return;
    }

    const isFirst = this.unreached.delete(target);
    for (const { phi, value } of moves) {
      const home = registers.home(phi);
      const overwrites = isFirst && !target.phis.some((entry) => entry.phi === phi && entry.initial);
      const vector = registers.vector(value);
      out.push(set(home, overwrites ? vector : `(v128.bitselect ${vector} ${get(home)} ${get(MASK)})`));
    }
    const waiting = `$waiting${target.id}`;
    if (this.escapable.has(target)) out.push(set(waiting, `(v128.or ${get(waiting)} ${get(MASK)})`));
    out.push(`(br ${resume})`);
  }

  private value(value: Value): void {
    if (value.access) this.memory.emit(value);
    else if (value.op === 'accumulate') this.accumulate(value);
    else this.out.push(set(this.registers.home(value), this.arithmetic(value)));
  }

  private arithmetic(value: Value): string {
    const { registers } = this;
    const { args, scalar } = value;
    const op = value.op as Arithmetic;
    const operands = args.map((arg) => registers.as(value, arg));
    if (!registers.isVector(value)) return scalarInstruction(op, args[0].scalar, scalar, operands);
    // Without relaxed SIMD a select is three instructions, and a choice of zero is one.
    const isZero = (arg: Value): boolean => arg.op === 'constant' && arg.number === 0;
    if (op === 'select' && isZero(args[0])) return `(v128.and ${operands[1]} ${operands[2]})`;
    if (op === 'select' && isZero(args[1])) return `(v128.andnot ${operands[0]} ${operands[2]})`;
    if ((op === 'shl' || op === 'shr') && registers.uniformity.stride(args[1]) === 0) {
      const name = op === 'shl' ? op : scalar === 'i32' ? 'shr_s' : 'shr_u';
      return `(i32x4.${name} ${operands[0]} ${registers.scalar(args[1])})`;
    }
    return vectorInstruction(op, args[0].scalar, scalar, operands);
  }

  private accumulate({ number, args: [value] }: Value): void {
    const { registers, out } = this;
    const word = this.words[number];
    const { combiner, scalar } = word;
    const total = accumulator(number);
    if (this.width === 1) {
      out.push(set(total, scalarInstruction(combiner, scalar, scalar, [get(total), registers.scalar(value)])));
      return;
    }
    const active =
      identityOf(word) === 0
        ? `(v128.and ${registers.vector(value)} ${get(MASK)})`
        : `(v128.bitselect ${registers.vector(value)} ${vectorConstant(scalar, [identityOf(word)])} ${get(MASK)})`;
    out.push(set(total, vectorInstruction(combiner, scalar, scalar, [get(total), active])));
  }
}
