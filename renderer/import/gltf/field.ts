import { JobError } from '../../problems.js';

const FLOAT32_MAX = 3.4e38;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isNumber = (value: unknown): value is number => typeof value === 'number' && Math.abs(value) <= FLOAT32_MAX;

/**
 * A value in a glTF's JSON, with its place. The file is read only through this, so every value is checked as it is
 * used, and every fault is reported as `chair.glb: /accessors/3/count must be …`. A reader's `fallback` applies when
 * the value is absent; without one, the value is required.
 */
export class Field {
  private constructor(
    readonly value: unknown,
    readonly fileName: string,
    private readonly parent?: Field,
    private readonly key?: string | number,
  ) {}

  static root(json: unknown, fileName: string): Field {
    return new Field(json, fileName);
  }

  /** Exporters write null for what they do not have. */
  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get pointer(): string {
    if (!this.parent) return '';
    return `${this.parent.pointer}/${String(this.key).replaceAll('~', '~0').replaceAll('/', '~1')}`;
  }

  /** This element's `name`, or the empty string. */
  get name(): string {
    const { value } = this.get('name');
    return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  }

  /** This element's `extras`, if they are an object. */
  get extras(): Record<string, unknown> {
    const { value } = this.get('extras');
    return isObject(value) ? value : {};
  }

  get length(): number {
    return this.array().length;
  }

  /** A sentence about this value. `predicate` has no full stop. */
  describe(predicate: string): string {
    return `${this.fileName}: ${this.pointer || 'the file'} ${predicate}.`;
  }

  fail(predicate: string, code = 'invalid-model'): never {
    throw new JobError(code, this.describe(predicate));
  }

  get(key: string): Field {
    const object = this.object();
    return new Field(Object.hasOwn(object, key) ? object[key] : undefined, this.fileName, this, key);
  }

  extension(name: string): Field {
    return this.get('extensions').get(name);
  }

  entries(): [string, Field][] {
    return Object.keys(this.object()).map((key) => [key, this.get(key)]);
  }

  at(index: number): Field {
    return new Field(this.array()[index], this.fileName, this, index);
  }

  items(): Field[] {
    return this.array().map((_, index) => this.at(index));
  }

  number(fallback?: number): number {
    return this.checked(isNumber, 'a number', fallback);
  }

  /** A whole number, zero or more. */
  count(fallback?: number): number {
    const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
    return this.checked(isCount, 'a whole number, zero or more', fallback);
  }

  /** A list of numbers as long as `fallback`. */
  numbers<T extends number[]>(fallback: [...T]): T {
    const fits = (value: unknown): boolean =>
      Array.isArray(value) && value.length === fallback.length && value.every(isNumber);
    return this.checked(fits, `a list of ${fallback.length} numbers`, fallback);
  }

  string(fallback?: string): string {
    return this.checked((value) => typeof value === 'string', 'text', fallback);
  }

  boolean(fallback: boolean): boolean {
    return this.checked((value) => typeof value === 'boolean', 'true or false', fallback);
  }

  /** What `table` holds for this value, which must be one of its keys. */
  choice<T>(table: Readonly<Record<string | number, T>>, fallback?: string | number): T {
    const isKey = (value: unknown): boolean => typeof value !== 'object' && Object.hasOwn(table, String(value));
    return table[this.checked(isKey, `one of ${Object.keys(table).join(', ')}`, fallback)];
  }

  /** This value as an index into `list`. */
  indexIn(list: Field): number {
    const index = this.checked<number>(Number.isInteger, `an index into ${list.pointer}`);
    if (index >= 0 && index < list.length) return index;
    return this.fail(`is ${index}, an index out of range: ${list.pointer} has ${list.length}`);
  }

  optionalIndexIn(list: Field): number | undefined {
    return this.exists ? this.indexIn(list) : undefined;
  }

  /** The element of `list` that this value is the index of. */
  elementOf(list: Field): Field {
    return list.at(this.indexIn(list));
  }

  private object(): Record<string, unknown> {
    // Some exporters' languages cannot tell an empty object from an empty list.
    if (Array.isArray(this.value) && this.value.length === 0) return {};
    return this.checked(isObject, 'an object', {});
  }

  private array(): unknown[] {
    return this.checked(Array.isArray, 'a list', []);
  }

  private checked<T>(isValid: (value: unknown) => boolean, expected: string, fallback?: T): T {
    if (!this.exists) return fallback ?? this.fail(`is missing; it must be ${expected}`);
    if (isValid(this.value)) return this.value as T;
    const found = typeof this.value === 'number' ? String(this.value) : JSON.stringify(this.value);
    return this.fail(`must be ${expected}, not ${found.length > 60 ? `${found.slice(0, 60)}…` : found}`);
  }
}
