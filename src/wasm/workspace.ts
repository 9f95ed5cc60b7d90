import { addressOf, arenaRoutines, bytesIn, doublesIn, type LeasedArea } from './arena.js';

let holder: Workspace | undefined;

/** The right to use the arena's leased areas. Whatever works in them takes this as an argument. */
export class Workspace {
  routines<Routines>(): Routines & { memory: WebAssembly.Memory } {
    this.#requireLease();
    return arenaRoutines<Routines>();
  }

  doubles(area: LeasedArea, length?: number): Float64Array {
    this.#requireLease();
    return doublesIn(area, length);
  }

  bytes(area: LeasedArea): Uint8Array {
    this.#requireLease();
    return bytesIn(area);
  }

  addressOf(values: Float64Array, area: LeasedArea): number {
    this.#requireLease();
    return addressOf(values, area);
  }

  #requireLease(): void {
    if (holder !== this) throw new Error('The workspace was used after its lease had ended.');
  }
}

/** Leases this thread's workspace until `use` returns, or first waits. So a thread's tasks can never meet in it. */
export function withWorkspace<Result>(use: (workspace: Workspace) => Result): Result {
  if (holder) throw new Error('The workspace is leased already. Hand that lease on.');
  try {
    return use((holder = new Workspace()));
  } finally {
    holder = undefined;
  }
}
