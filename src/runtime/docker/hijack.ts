/**
 * Makes a request that turns into a raw stream. If the engine refuses it, dockerode leaves the
 * connection open, which would keep the process from ever ending.
 */
export async function hijack<T>(
  request: (options: { hijack: true; abortSignal: AbortSignal }) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  try {
    return await request({ hijack: true, abortSignal: controller.signal });
  } catch (error) {
    controller.abort();
    throw error;
  }
}
