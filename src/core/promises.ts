/** Like `Promise.all`, but a failure waits for the others, so that nothing is left running. */
export async function allOf<const All extends readonly unknown[]>(promises: All) {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
