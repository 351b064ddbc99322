import type { Feature } from '../../world/feature.ts';
import { Needle, NeedleState } from './description.ts';
import { Needles } from './needles.ts';

export const needleFeature: Feature<Needles> = {
  key: 'needle',
  // A needle's shaft has another default material.
  parts: [{ name: 'needle', component: Needle, goesWith: 'strand', changesBody: true }],
  output: NeedleState,
  query: [Needle],
  start: (store) => new Needles(store),
};
