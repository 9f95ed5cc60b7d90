// A failure's message names the server's files, so it goes to the log, and the client is told only its kind.
import type { ErrorCode, TilefitError } from '../core/errors.js';

const FOR_CLIENTS: Partial<Record<ErrorCode, string>> = {
  damaged: 'The store is damaged. Run the same tilefit fit command again to repair it.',
  store: "The store is gone, or is not finished. The server's log has the details.",
};
const MOST_REMEMBERED = 1000;

/** What it gives logs a failure, once, and returns the words for the client. */
export function failureLog(
  log = (error: TilefitError) => console.error(`error: ${error.message}`),
): (error: TilefitError) => string {
  const logged = new Set<string>();
  return (error) => {
    const { code, message } = error;
    if (logged.size === MOST_REMEMBERED) logged.clear();
    if (!logged.has(message)) log(error);
    logged.add(message);
    return FOR_CLIENTS[code] ?? 'The server failed. Its log has the reason.';
  };
}
