import type { ReducedWord } from '../../../engine/compute/library.ts';
import { allNodes, hasEffect, type Node, type Value } from '../scalar/ir.ts';
import { canEscape } from './prune.ts';

/**
 * Divides a kernel into what is the same for all the rows of a call, and the rest. A WebAssembly engine cannot do that
 * itself, since any load may trap.
 *
 * The first part runs whatever conditions stood around it. So it reads only singletons and the segment's own rows, which
 * the heap's margin makes safe, and only columns that the kernel never writes.
 */
export function hoist(nodes: readonly Node[], words: readonly ReducedWord[]): { once: Node[]; rows: Node[] } {
  const written = new Set(
    allNodes(nodes).flatMap((node) => (node.kind === 'value' && hasEffect(node) ? [node.access?.slot] : [])),
  );
  const once: Node[] = [];
  const known = new Set<Value>();

  const isKnown = (value: Value): boolean => {
    if (['constant', 'segment', 'directory'].includes(value.op)) return true;
    return ['component', 'pack', 'bitmask'].includes(value.op) ? value.args.every(isKnown) : known.has(value);
  };
  const isSafeLoad = ({ access, args: [index] }: Value): boolean =>
    !written.has(access?.slot) && (index.op === 'segment' || (index.op === 'constant' && index.number === 0));

  /** Adds the node's results to `known`, even those of a part of it. */
  const learn = (node: Node): boolean => {
    if (node.kind === 'loop') return false;
    if (node.kind === 'jump') return node.moves.every(({ value }) => isKnown(value));
    if (node.kind === 'guard') return isKnown(node.condition) && node.body.every(learn);
    if (node.kind === 'value') {
      if (hasEffect(node) || !(node.access ? isSafeLoad(node) : node.args.every(isKnown))) return false;
      known.add(node);
      return true;
    }
    if (!node.phis.every(({ initial }) => !initial || isKnown(initial)) || !node.body.every(learn)) return false;
    for (const { phi } of node.phis) known.add(phi);
    return true;
  };

  const moves = (node: Node): boolean => {
    if (node.kind === 'value' && node.op === 'accumulate') {
      // Once is enough for a least or a greatest value, and for a sum of zeros.
      const [value] = node.args;
      return words[node.number].combiner === 'add' ? value.op === 'constant' && value.number === 0 : isKnown(value);
    }
    if (node.kind === 'value') return learn(node);
    if (node.kind !== 'block' || canEscape(node)) return false;
    if (learn(node)) return true;
    for (const inner of allNodes([node])) {
      if (inner.kind === 'value') known.delete(inner);
      else if ('phis' in inner) for (const { phi } of inner.phis) known.delete(phi);
    }
    return false;
  };

  const sift = (sequence: readonly Node[]): Node[] =>
    sequence.filter((node) => {
      const isMoved = moves(node);
      if (isMoved) once.push(node);
      else if ('body' in node) node.body.splice(0, node.body.length, ...sift(node.body));
      return !isMoved;
    });
  return { once, rows: sift(nodes) };
}
