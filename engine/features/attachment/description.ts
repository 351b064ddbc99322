import type { Input } from '../../check.ts';
import { Component, type Entity, schemaOf } from '../../ecs/ecsy.ts';
import type { Vector3, VectorLike } from '../../mesh/types.ts';
import type { Region } from '../../world/descriptions.ts';
import { deferred, optionalNumber, schemaFor } from '../../world/fields.ts';
import { FORCES, PLACES } from '../../world/parse/controls.ts';

/** The nodes within `distance` metres of another body's surface. */
export interface Nearness {
  /** The other body. */
  near: Entity;
  /** In metres. */
  distance: number;
}

export type NodeSelection = ArrayLike<number> | Region | Nearness;

/** Springs from a soft body. Their ends are found once, from where the bodies are then. */
export interface AttachmentDescription {
  /** A solid, a membrane or a strand. Default: this entity. */
  body?: Entity;
  /** There is one bond for each. */
  nodes?: NodeSelection;
  /** In place of `nodes`: one bond, at the point of the body's surface that is nearest to this one in the world. */
  point?: VectorLike;
  /**
   * Any body, or the same one. Default: the one that the nodes are `near`, or else the world. A collider and the world
   * hold each node where it is, and a soft body by the nearest point of its surface.
   */
  to?: Entity;
  /** The other ends instead: one node of `to` for each bond. */
  toNodes?: ArrayLike<number>;
  /** Or one point for all, in world space; on a soft body, the nearest of its surface. */
  toPoint?: VectorLike;
  /** Of each bond, in N/m. Default: several times the body's own at that node. */
  stiffness?: number;
  /** In metres. Default: each bond's length when it is made. */
  restLength?: number;
  /** In newtons. Each bond breaks after a step in which it bore more. Default: never. */
  breakForce?: number;
}

/** Changing any of these makes the bonds anew. */
export const ATTACHMENT_ENDS = {
  body: deferred,
  nodes: deferred,
  point: deferred,
  to: deferred,
  toNodes: deferred,
  toPoint: deferred,
};

export const ATTACHMENT_SETTINGS = {
  stiffness: optionalNumber(FORCES),
  restLength: optionalNumber({ least: 0, most: PLACES.most }),
  breakForce: (input: Input): number => input.optional((force) => force.number({ above: 0 })) ?? Infinity,
};

/** Bonds from a soft body to anything. */
export class Attachment extends Component<AttachmentDescription> {
  static override schema = schemaFor<AttachmentDescription>({ ...ATTACHMENT_ENDS, ...ATTACHMENT_SETTINGS });
  declare body: AttachmentDescription['body'];
  declare nodes: AttachmentDescription['nodes'];
  declare point: AttachmentDescription['point'];
  declare to: AttachmentDescription['to'];
  declare toNodes: AttachmentDescription['toNodes'];
  declare toPoint: AttachmentDescription['toPoint'];
  declare stiffness: AttachmentDescription['stiffness'];
  declare restLength: AttachmentDescription['restLength'];
  declare breakForce: AttachmentDescription['breakForce'];
}

export interface AttachmentReport {
  /** How many bonds were made. */
  bonds: number;
  /** The fraction of them that still hold. */
  bonded: number;
  /** On the body from all of them, in newtons. */
  force: Vector3;
}

/** On every entity that has an attachment. */
export class AttachmentState extends Component<AttachmentReport> {
  static override schema = schemaOf('bonds', 'bonded', 'force');
  declare bonds: AttachmentReport['bonds'];
  declare bonded: AttachmentReport['bonded'];
  declare force: AttachmentReport['force'];
}
