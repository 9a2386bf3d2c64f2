/** KV answers 429, and R2 10058, to a second write of one key within a second. */
export async function atWriteRate(write: () => Promise<unknown>): Promise<void> {
  for (let retries = 7; ; retries--) {
    try {
      return void (await write());
    } catch (error) {
      if (!retries || !/ 429 |10058/.test(String(error))) throw error;
      await new Promise((resolve) => setTimeout(resolve, 1000 + 1000 * Math.random()));
    }
  }
}
