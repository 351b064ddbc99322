// Which bodies are joined, directly or through others.

import type { EntityRecord, Link } from '../lifecycle/record.ts';

function isJoint(link: Link): boolean {
  return link.joinsAssembly === true && link.owner.isEnabled;
}

function jointsOf({ links }: EntityRecord): Link[] {
  return [...links].filter(isJoint);
}

/** By a joint that lets them pass through each other. */
export function areJointed(a: EntityRecord, b: EntityRecord): boolean {
  for (const link of a.links)
    if (isJoint(link) && (link.body === b || link.to === b) && link.exemptsContact) return true;
  return false;
}

export function areJoinedThroughOthers(a: EntityRecord, b: EntityRecord): boolean {
  if (jointsOf(a).some(({ body, to }) => body === b || to === b)) return false;
  const assembly = new Set([a]);
  for (const next of assembly) for (const { body, to } of jointsOf(next)) assembly.add(body).add(to ?? body);
  return assembly.has(b);
}
