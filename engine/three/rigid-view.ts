import { Matrix4, type Object3D, Quaternion, Vector3 } from 'three';
import type { World } from '../facade/world.ts';
import type { BodyRecord } from '../world/lifecycle/record.ts';
import type { View } from './view.ts';

const [position, rotation, scale, inverse] = [new Vector3(), new Quaternion(), new Vector3(), new Matrix4()];

/** Moves an object as a whole, under whatever parent it has. */
export class RigidView implements View {
  /** The parent's matrix when the object was last placed. */
  readonly #outer = new Matrix4();

  /** `inner` is the object's place within the collider's own space. */
  constructor(
    readonly world: World,
    readonly object: Object3D,
    readonly inner = new Matrix4(),
  ) {}

  draw({ entity, hostBody }: BodyRecord, hasMoved: boolean): void {
    const { object } = this;
    object.parent?.updateWorldMatrix(true, false);
    const outer = object.parent?.matrixWorld ?? inverse.identity();
    if (!hasMoved && outer.equals(this.#outer)) return;
    this.#outer.copy(outer);
    const pose = this.world.interpolate(entity);
    object.matrix
      .compose(
        position.fromArray(pose.position),
        rotation.fromArray(pose.rotation),
        scale.fromArray(hostBody.made.pose.scale),
      )
      .multiply(this.inner)
      .premultiply(inverse.copy(outer).invert())
      .decompose(object.position, object.quaternion, object.scale);
    object.matrixWorldNeedsUpdate = true;
  }

  release(): void {}
}
