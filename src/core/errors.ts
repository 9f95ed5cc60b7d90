/**
 * - `usage`: an option is missing, wrong or has no effect.
 * - `input`: a file of points or queries cannot be read as it is.
 * - `store`: the folder is not a finished store that this version can open.
 * - `changed`: the store holds a job with other inputs or options.
 * - `busy`: another job is writing the store.
 * - `damaged`: a file of the store fails its checksum.
 * - `system`: the disk, the permissions, a worker or the queue failed.
 * - `interrupted`: the job's `AbortSignal` fired.
 */
export type ErrorCode = 'usage' | 'input' | 'store' | 'changed' | 'busy' | 'damaged' | 'system' | 'interrupted';

/** A failure that the user can act on. The message names the file, the place and the remedy. */
export class TilefitError extends Error {
  override readonly name = 'TilefitError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(withoutPasswords(message), options);
  }
}

export function refuse(message: string): never {
  throw new TilefitError('usage', message);
}

export function badInput(message: string): TilefitError {
  return new TilefitError('input', message);
}

/** A queue's URL may be quoted by any message, if it was typed in the wrong place. */
export function withoutPasswords(text: string): string {
  return text.replace(/\b(rediss?:\/+)\S*@/gi, '$1***@');
}

const SYSTEM_FAULTS: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space and run the same command again',
  EDQUOT: 'the disk quota is used up. Free some space and run the same command again',
  EFBIG: 'the file is too large for this disk. Use another disk',
  EROFS: 'the disk is read-only. Choose a folder that you can write to',
  EACCES: 'permission denied. Check who may read and write it',
  EPERM: 'permission denied. Check who may read and write it',
  EBUSY: 'another program has it open. Close it there and run the same command again',
  ENOENT: 'no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EMFILE: 'too many files are open. Use fewer --workers',
  ESTALE: 'the network disk has lost track of it. Run the same command again',
  EIO: 'the disk reported an error. Check it and run the same command again',
};

/** LevelDB gives the system's words, and not its code. */
const LEDGER_FAULTS = [
  ['No space left', 'ENOSPC'],
  ['File too large', 'EFBIG'],
  ['Read-only file', 'EROFS'],
  ['Permission denied', 'EACCES'],
];

export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Turns anything thrown into a `TilefitError`. `path` is named when the error names no file itself. */
export function explain(error: unknown, path?: string): TilefitError {
  if (error instanceof TilefitError) return error;
  if (error instanceof Error && error.name === 'AbortError') return interrupted();
  const place = (error as NodeJS.ErrnoException | undefined)?.path ?? path;
  const message = error instanceof Error ? error.message : String(error);
  const fault =
    SYSTEM_FAULTS[LEDGER_FAULTS.find(([words]) => message.includes(words))?.[1] ?? systemCode(error) ?? ''] ?? message;
  return new TilefitError('system', `${place === undefined ? '' : `${place}: `}${fault}.`, { cause: error });
}

/** For an input, whose absence is a fault of what was given, not of the system. */
export function explainInput(thrown: unknown, path: string): TilefitError {
  const error = explain(thrown, path);
  const isAbsent = error !== thrown && ['ENOENT', 'ENOTDIR', 'EISDIR'].includes(systemCode(thrown) ?? '');
  return isAbsent ? new TilefitError('input', error.message, { cause: thrown }) : error;
}

/** An error as plain data. Thrown between threads or machines, it would lose its class, its code and its cause. */
export interface Failure {
  code: ErrorCode;
  message: string;
  cause?: { name: string; message: string; stack?: string; code?: string };
}

export function failureOf(thrown: unknown): Failure {
  const { code, message, cause } = explain(thrown);
  if (!(cause instanceof Error)) return { code, message };
  const [said, stack] = [cause.message, cause.stack ?? ''].map(withoutPasswords);
  return { code, message, cause: { name: cause.name, message: said, stack, code: systemCode(cause) } };
}

export function errorOf({ code, message, cause }: Failure): TilefitError {
  return new TilefitError(code, message, cause && { cause: Object.assign(new Error(cause.message), cause) });
}

export function throwIfInterrupted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw interrupted();
}

function interrupted(): TilefitError {
  return new TilefitError('interrupted', 'Interrupted.');
}

export function damaged(path: string, fault: string): TilefitError {
  return new TilefitError(
    'damaged',
    `${path}: the store is damaged (${fault}). Run the same tilefit fit command again to repair it.`,
  );
}
