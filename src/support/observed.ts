/** The same object, which also reports each call of one of its methods. */
export function observed<Owner extends object>(
  owner: Owner,
  onCall: () => void,
  method = 'evaluate' as keyof Owner,
): Owner {
  const reporting = (...given: unknown[]): unknown => {
    onCall();
    return Reflect.apply(owner[method] as () => unknown, owner, given);
  };
  return new Proxy(owner, {
    get: (own, name) => (name === method ? reporting : Reflect.get(own, name)),
  });
}
