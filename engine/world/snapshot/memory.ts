// A material's memory, between the engine's numbering and the caller's.

import type { Input } from '../../check.ts';
import { pickRows } from '../../mesh/ordering.ts';
import type { Memory, MemoryColumn } from '../../terms/history.ts';
import { memoryColumns, type Term } from '../../terms/term.ts';
import type { ParsedBody, ParsedSoftBody } from '../parse/body.ts';
import { numbersOf } from './checks.ts';

/** All values are strains or fractions. Larger ones could overflow a stress. */
const LIMITS = { least: -1e15, most: 1e15 };

export function saveMemory(terms: readonly Term[], made: ParsedBody, memory: Memory): Memory {
  const saved: Memory = {};
  for (const { name, column, per } of memoryColumns(terms, made.body)) {
    if (!memory[name]) continue;
    const [rows, width] = [rowsOf(made, per), column.components];
    // An element that has lost its material has no row.
    saved[name] = pickRows(memory[name], rows, width, new Float32Array(rows.length * width)).map((value) => value || 0);
  }
  return saved;
}

/** A part that is left out starts as new: a disabled body may have been given another material. */
export function loadMemory(terms: readonly Term[], made: ParsedBody, input: Input): Memory {
  const memory: Memory = {};
  for (const { name, column, per, count } of memoryColumns(terms, made.body)) {
    const [rows, width, given] = [rowsOf(made, per), column.components, input.member(name)];
    if (!given.given) continue;
    const values = numbersOf(given, width * rows.length, LIMITS);
    memory[name] = new Float32Array(width * count);
    for (const [index, row] of rows.entries())
      if (row < count) memory[name].set(values.subarray(width * index, width * (index + 1)), width * row);
  }
  return memory;
}

function rowsOf({ soft, nodeIndices }: ParsedBody, per: MemoryColumn['per']): Uint32Array {
  return per === 'node' ? nodeIndices : (soft as ParsedSoftBody).shape.elementIndices;
}
