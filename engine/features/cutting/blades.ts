import { placePoint, turnVector } from '../../bodies/pose.ts';
import { removeBall } from '../../mesh/cutting/cut.ts';
import { centerOf, lengthOf } from '../../mesh/cutting/simplex.ts';
import type { SurfaceHit } from '../../mesh/queries.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { cross, dot, minus, plusScaled, scaled } from '../../mesh/vectors.ts';
import type { Command, StepResult } from '../../simulation/protocol.ts';
import type { Events } from '../../world/events.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { BodyRecord, EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { contactsOf } from '../../world/lifecycle/write-back.ts';
import { mayCollide } from '../../world/overlap/bounds.ts';
import { forceOfTies, slideCommand, ties } from '../attachment/terms.ts';
import { aimOf } from '../rigid/driving.ts';
import type { BladeSettings } from './description.ts';
import { Edge, elementSizeOf } from './edge.ts';
import { advance, beginIncision, type Incision, slidesOf } from './incision.ts';
import { isCuttable, operateOrWarn } from './operation.ts';

/** A blade, and a body with which it makes no contact. */
interface Engagement {
  readonly blade: BodyRecord;
  readonly body: BodyRecord;
  /** The id of its springs in the simulation. */
  readonly id: number;
  incision: Incision;
  /** The slides that the simulation has. */
  sent?: Command;
  /** A sleeping body's state is not rewritten, so it keeps the force that was last added to it. */
  wasAsleep?: boolean;
}

/** Ids count down from here, far below those of entities and needles. */
const FIRST_ID = -(2 ** 40);
/** A blade starts to cut if it pushes within about 70 degrees of the way that its edge faces. */
const FORWARDS = 0.35;
/** In contact distances. A body this near to the edge is pressed by it, and not by another part of the tool. */
const PRESSING = 1.5;

/** Lets blades into bodies and out again, and cuts what they pass through. */
export class Blades {
  readonly #settings = new Map<EntityRecord, BladeSettings>();
  #engagements: Engagement[] = [];
  /** The bodies that pushed back with a blade's force in the last step, with that push. */
  #presses: { blade: EntityRecord; body: EntityRecord; force: Vector3 }[] = [];
  #lastId = FIRST_ID;

  constructor(readonly store: EntityStore) {}

  /** A blade that is in a body stays in it. */
  set(record: EntityRecord, settings: BladeSettings | undefined): void {
    if (settings) this.#settings.set(record, settings);
    else this.#settings.delete(record);
    if (!settings || settings.radius) this.forget(record);
  }

  /** For a body that is about to leave the simulation. Its ties go back in before the next step. */
  withdraw(record: EntityRecord): void {
    for (const engagement of this.#engagements)
      if (engagement.blade === record || engagement.body === record) this.#recall(engagement);
  }

  /** For a body that is removed or teleported. */
  forget(record: EntityRecord): void {
    this.#close(({ blade, body }) => blade === record || body === record);
    this.#presses = this.#presses.filter(({ blade, body }) => blade !== record && body !== record);
  }

  send(): void {
    this.#close(({ blade, body }) => !mayCut(blade, body));
    for (const engagement of this.#engagements) {
      const { id, blade, body, incision } = engagement;
      const { cuttingForce } = this.#settingsOf(blade);
      const slides = slidesOf(incision, this.#edgeOf(blade), cuttingForce, blade.hostBody, body.hostBody);
      if (slides.length === 0) this.#recall(engagement);
      else {
        engagement.sent = slideCommand(id, body.entity.id, blade.entity.id, slides);
        this.store.channel.send(engagement.sent);
      }
    }
  }

  /** The commands sent for the running step. */
  commands(): Command[] {
    return this.#engagements.flatMap(({ sent }) => sent ?? []);
  }

  /** Once the bodies have taken a step's result. The tissue's resistance counts as contact force. */
  take(blades: readonly EntityRecord[], result: StepResult): void {
    for (const engagement of this.#engagements) {
      const { id, blade, body, incision, sent, wasAsleep } = engagement;
      engagement.wasAsleep = blade.hostBody.state.asleep;
      if (wasAsleep && engagement.wasAsleep) continue;
      const onBody = (sent && forceOfTies(result, id)) || ([0, 0, 0] as Vector3);
      const heading = turnVector(incision.heading, blade.hostBody.state.rotation);
      incision.load = Math.min(Math.max(dot(onBody, heading) / this.#settingsOf(blade).cuttingForce, 0), 1);
      if (!sent) continue;
      const { positions, nodeIndices } = body.hostBody;
      const place = centerOf(incision.grips.map(({ nodes }) => pointAt(positions, nodeIndices[nodes[0]])));
      addForce(body.hostBody, onBody, place);
      addForce(blade.hostBody, scaled(onBody, -1), place);
    }
    this.#presses = [];
    for (const blade of blades)
      for (const [id, onBlade] of contactsOf(blade.entity.id, result)) {
        const [body, limit] = [this.store.byId.get(id), this.#settings.get(blade)?.cuttingForce ?? Infinity];
        if (body && lengthOf(onBlade) >= limit) this.#presses.push({ blade, body, force: scaled(onBlade, -1) });
      }
  }

  /** After a step, once the simulation takes commands again. */
  cut(blades: readonly EntityRecord[], events: Events): void {
    if (blades.length === 0) return;
    const { store } = this;
    const presses = this.#presses.splice(0).sort(byPair);
    for (const { blade, body, force } of presses)
      if (mayCut(blade, body)) this.#press(blade as BodyRecord, body as BodyRecord, force, events);
    for (const blade of blades.filter((record) => this.#settings.has(record)))
      for (const body of store.exemptions.tangled.partnersOf(blade)) this.#resume(blade, body);

    this.#close(({ blade, body }) => !mayCut(blade, body));
    for (const engagement of this.#engagements) {
      const { blade, body, incision } = engagement;
      let outcome: { next: Incision; isWithin: boolean } | undefined;
      const operation = advance(incision, this.#edgeOf(blade), blade.hostBody, body.hostBody, (next, isWithin) => {
        outcome = { next, isWithin };
      });
      const isDone = operateOrWarn(store, body, operation, events, { cause: 'cut', tool: blade.entity });
      // What is refused is tried again from the same front.
      if (isDone && outcome) engagement.incision = outcome.next;
      if (!outcome?.isWithin) this.#close((other) => other === engagement);
    }
  }

  incisionsOf(record: EntityRecord): { body: EntityRecord; incision: Incision }[] {
    return this.#engagements.filter(({ blade }) => blade === record);
  }

  open(blade: BodyRecord, body: BodyRecord, incision: Incision): void {
    const engagement = { blade, body, id: --this.#lastId, incision };
    this.#engagements = [...this.#engagements, engagement].sort(byPair);
    this.store.exemptions.engage(blade, body);
  }

  /** `force` is on the body. */
  #press(blade: BodyRecord, body: BodyRecord, force: Vector3, events: Events): void {
    if (!this.#settings.has(blade)) return;
    const { radius } = this.#settingsOf(blade);
    const edge = this.#edgeOf(blade);
    const blocked = scaled(force, 1 / lengthOf(force));
    if (!radius && edge.facing && dot(blocked, turnVector(edge.facing, blade.hostBody.state.rotation)) < FORWARDS)
      return;
    const hit = nearestToEdge(edge, blade.hostBody, body.hostBody);
    if (!hit) return;
    const origin = { cause: 'ablation', tool: blade.entity } as const;
    if (!radius) this.open(blade, body, beginIncision(blade.hostBody, blocked, 1));
    else
      operateOrWarn(this.store, body, (mesh, ...rest) => removeBall(mesh, hit.point, radius, ...rest), events, origin);
  }

  /** Until a blade is clear of a body the two make no contact, so it cuts wherever its edge comes back. */
  #resume(blade: EntityRecord, body: EntityRecord): void {
    const isEngaged = this.store.exemptions.engaged.has(blade, body);
    if (isEngaged || this.#settingsOf(blade).radius || !mayCut(blade, body)) return;
    const [tool, tissue] = [blade as BodyRecord, body as BodyRecord];
    const edge = this.#edgeOf(tool);
    const move = edge.moveBetween(tool.hostBody.previous.frame, tool.hostBody.frame);
    const isForwards =
      !edge.facing || dot(move, turnVector(edge.facing, tool.hostBody.state.rotation)) > FORWARDS * lengthOf(move);
    if (lengthOf(move) > 0 && isForwards && nearestToEdge(edge, tool.hostBody, tissue.hostBody))
      this.open(tool, tissue, beginIncision(tool.hostBody, scaled(move, 1 / lengthOf(move)), 0));
  }

  #settingsOf(blade: EntityRecord): BladeSettings {
    return this.#settings.get(blade) as BladeSettings;
  }

  #edgeOf(blade: BodyRecord): Edge {
    return new Edge(this.#settingsOf(blade), blade.hostBody);
  }

  #close(isEnded: (engagement: Engagement) => boolean): void {
    if (!this.#engagements.some(isEnded)) return;
    for (const engagement of this.#engagements.filter(isEnded)) {
      this.#recall(engagement);
      this.store.exemptions.disengage(engagement.blade, engagement.body);
    }
    this.#engagements = this.#engagements.filter((engagement) => !isEnded(engagement));
  }

  #recall(engagement: Engagement): void {
    if (engagement.sent) this.store.channel.send({ type: 'unlink', term: ties.name, id: engagement.id });
    engagement.sent = undefined;
  }
}

/** An order that a restored world has too. */
function byPair(a: Record<'blade' | 'body', EntityRecord>, b: typeof a): number {
  return a.blade.key - b.blade.key || a.body.key - b.body.key;
}

function mayCut({ hostBody: blade }: EntityRecord, body: EntityRecord): boolean {
  if (!blade?.isSimulated || !aimOf(blade) || !isCuttable(body) || !body.hostBody.isSimulated) return false;
  return mayCollide(blade.controls.parameters, body.hostBody.controls.parameters);
}

/** The point of the body on which the edge presses, if it does. */
function nearestToEdge(edge: Edge, blade: HostBody, body: HostBody): SurfaceHit | undefined {
  const size = elementSizeOf(body);
  const { gap = 0, thickness } = body.body.surface;
  // The nearest place may lie between two points.
  let reach = Math.hypot(PRESSING * (gap + thickness + blade.body.surface.thickness), size / 8);
  let nearest: SurfaceHit | undefined;
  for (const point of edge.points(size / 3)) {
    nearest = body.probe.closestPoint(placePoint(point, blade.frame), reach) ?? nearest;
    reach = nearest?.distance ?? reach;
  }
  return nearest;
}

function addForce({ state }: HostBody, force: Vector3, place: Vector3): void {
  plusScaled(state.contactForce, force, 1, state.contactForce);
  plusScaled(state.contactTorque, cross(minus(place, state.centerOfMass), force), 1, state.contactTorque);
}
