import type { AtomicFile } from '../system/files.js';

const CHUNK_CHARACTERS = 2 ** 20;

/** Gathers text into large writes. */
export class TextOut {
  #text = '';

  constructor(private readonly file: Pick<AtomicFile, 'append'>) {}

  add(text: string): void {
    if ((this.#text += text).length >= CHUNK_CHARACTERS) this.flush();
  }

  flush(): void {
    this.file.append(Buffer.from(this.#text));
    this.#text = '';
  }
}
