export interface JobFile {
  /** The name that it was opened by, for messages and for `openBeside`. */
  name: string;
  /** Identifies the content. Caches use it as their key. */
  hash: string;
  read(): Promise<Uint8Array>;
}

/** The renderer opens files only through this. Whoever supplies it decides what a job may name. */
export interface JobFiles {
  /** A file that a job field names, or undefined if there is none. */
  open(name: string): Promise<JobFile | undefined>;
  /** A file that `from` refers to by `uri`, exactly as written there, or undefined if there is none. */
  openBeside(from: JobFile, uri: string): Promise<JobFile | undefined>;
}
