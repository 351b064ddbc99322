// A component's fields are declared as a table of readers, from which come both its schema and its parser.

import type { Input, Limits } from '../check.ts';
import { schemaOf } from '../ecs/ecsy.ts';

/** Checks one field, and gives its value or its default. */
type Reader<Value = unknown> = (input: Input) => Value;

/** For a field that is checked later, once the mesh, the pose or another entity is known. */
export function deferred(input: Input): Input {
  return input;
}

export function numberOr(fallback: number, limits: Limits): Reader<number> {
  return (input) => input.or(fallback).number(limits);
}

export function optionalNumber(limits: Limits): Reader<number | undefined> {
  return (input) => input.optional((given) => given.number(limits));
}

/** The type checker requires a reader for every field of the description. */
export function schemaFor<Description>(readers: Record<keyof Description, Reader>): ReturnType<typeof schemaOf> {
  return schemaOf(...Object.keys(readers));
}

export type FieldValues<Readers extends Record<string, Reader>> = {
  [Field in keyof Readers]: ReturnType<Readers[Field]>;
};

export function readFields<Readers extends Record<string, Reader>>(
  input: Input,
  readers: Readers,
): FieldValues<Readers> {
  const entries = Object.entries(readers).map(([field, read]) => [field, read(input.member(field))]);
  return Object.fromEntries(entries);
}
