/** What `work` gives, or what `late` does once the time is up. */
export function within<Value>(milliseconds: number, work: Promise<Value>, late: () => Value): Promise<Value> {
  let timer: ReturnType<typeof setTimeout>;
  const timeUp = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  return Promise.race([work, timeUp.then(late)]).finally(() => clearTimeout(timer));
}
