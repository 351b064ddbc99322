import { findBridges } from './bridges.ts';
import { type Carving, type Element, fractionOf } from './elements.ts';

/** Shares of the fullest element's fill: enough to constrain its nodes, and the least that any may weigh. */
const FIRM = 0.2;
const LEAST = 1e-4;
/** An element grazes its well-filled neighbours if its centroid has at most this weight on its other nodes. */
const GRAZING = 0.04;

/**
 * A node that only a shaving of material depends on is all but free, and costs iterations. So an element whose material
 * only grazes its firmer neighbours is dropped, and one of those takes its material and its vertices. A wire or a sheet
 * has no firmer neighbours, and keeps all of its own. A shaving also stays if others hang by it, unless `hasFlaps`.
 *
 * Snapshots hold a surface and rows for its lattice's nodes, so whatever changes those nodes must keep the old rule too.
 */
export function trim({ elements, places, hosts }: Carving, hasFlaps = false): Carving {
  const fullest = elements.reduce((most, element) => Math.max(most, fractionOf(element)), 0);
  const holders: (Element | undefined)[] = new Array(places.length);
  for (const element of elements) {
    element.fill = element.fill.map((part) => Math.max(part, 0));
    if (fractionOf(element) < FIRM * fullest) continue;
    for (const node of element.nodes)
      if (fractionOf(element) > fractionOf(holders[node] ?? { fill: [0, 0, 0, 0] })) holders[node] = element;
  }
  const recipients = new Map<Element, Element>();
  for (const element of elements) {
    const { nodes, fill } = element;
    const fraction = fractionOf(element);
    const firm = [0, 1, 2, 3].filter((k) => holders[nodes[k]]).sort((a, b) => fill[b] - fill[a]);
    const loose = fraction - firm.reduce((sum, k) => sum + fill[k], 0);
    const isShaving = fraction < LEAST * GRAZING * fullest || (firm.length < 4 && loose <= GRAZING * fraction);
    if (firm.length === 0 || fraction >= FIRM * fullest || !isShaving) continue;
    recipients.set(element, holders[nodes[firm[0]]] as Element);
  }
  if (!hasFlaps)
    for (const bridge of findBridges(elements, (element) => recipients.has(element), LEAST * fullest))
      recipients.delete(bridge);
  for (const [{ nodes, fill }, recipient] of recipients)
    for (const [k, node] of nodes.entries()) {
      const holder = holders[node];
      if (holder) holder.fill[holder.nodes.indexOf(node)] += fill[k];
      else for (let corner = 0; corner < 4; corner++) recipient.fill[corner] += fill[k] / 4;
    }

  const kept = elements.filter((element) => !recipients.has(element));
  const numbers = new Map<number, number>();
  for (const element of kept) {
    element.fill = element.fill.map((part) => Math.max(part, (LEAST * fullest) / 4));
    for (const node of element.nodes) if (!numbers.has(node)) numbers.set(node, numbers.size);
    element.nodes = element.nodes.map((node) => numbers.get(node) as number);
  }
  return {
    elements: kept,
    places: Array.from(numbers.keys(), (node) => places[node]),
    hosts: hosts.map((host) => recipients.get(host) ?? host),
  };
}
