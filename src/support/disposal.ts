/** Disposes of a resource after its use. The signal disposes of it early, which ends its work. */
export async function useAndDispose<Resource extends { dispose(): void }, T>(
  resource: Resource,
  signal: AbortSignal | undefined,
  use: (resource: Resource) => Promise<T>,
): Promise<T> {
  const cancel = () => resource.dispose();
  signal?.addEventListener('abort', cancel);
  try {
    signal?.throwIfAborted();
    return await use(resource);
  } finally {
    signal?.removeEventListener('abort', cancel);
    resource.dispose();
  }
}
