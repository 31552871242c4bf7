/** A recursive function that yields each call to itself, and is handed back that call's result. */
export type Recursive<R> = Generator<Recursive<R>, R, R>;

/** A part of such a function, for `yield*`, whose own result is a `T`. */
export type Step<R, T> = Generator<Recursive<R>, T, R>;

/** Runs the calls on a stack of our own, which has room for any depth. */
export function unwind<R>(call: Recursive<R>): R {
  const callers: Recursive<R>[] = [];
  for (let step = call.next(); ;) {
    if (step.done) {
      const caller = callers.pop();
      if (!caller) return step.value;
      call = caller;
      step = call.next(step.value);
    } else {
      callers.push(call);
      call = step.value;
      step = call.next();
    }
  }
}

/** `map` for a recursive function. */
export function* each<T, R>(items: readonly T[], call: (item: T) => Recursive<R>): Step<R, R[]> {
  const results: R[] = [];
  for (const item of items) results.push(yield call(item));
  return results;
}
