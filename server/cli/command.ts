/** The command was typed wrongly: exit code 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export interface Option {
  /** Without its dashes. */
  name: string;
  short?: string;
  /** What help calls the value. A switch has none. */
  value?: string;
  description: string;
}

export interface Command {
  usage: string;
  options: Option[];
  /** Whether every scalar field of a job is a flag as well. */
  takesJobFlags?: boolean;
  /** Resolves to whether all went well. */
  run(words: string[]): Promise<boolean>;
}
