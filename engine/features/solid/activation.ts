import type { Body } from '../../bodies/body.ts';
import type { Input } from '../../check.ts';
import { isRecord } from '../../world/values.ts';
import { solidOf } from './solid.ts';
import { muscleNames } from './tissue/tissue.ts';

const LEVELS = { least: 0, most: 1 };

/** A level for each of `muscleNames`, or nothing for a body without muscle. */
export function parseActivation(input: Input, body: Body): number[] | undefined {
  const names = muscleNames(solidOf(body)?.material);
  if (!isRecord(input.value)) {
    const level = input.or(0).number(LEVELS);
    if (names.length > 0) return names.map(() => level);
    return level > 0 ? input.fail('has no muscle to drive; give the material a `muscle`') : undefined;
  }
  const named = names.filter((name) => name !== undefined);
  if (named.length === 0) input.expected('one number, since no `muscle` of the material has a `name`');
  input.members(...named);
  const levels = new Map(Object.keys(input.value).map((name) => [name, input.member(name).or(0).number(LEVELS)]));
  return names.map((name) => levels.get(name as string) ?? 0);
}
