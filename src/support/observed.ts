/** The same object, which also reports each call of one of its methods. */
export function observed<Owner extends object>(
  owner: Owner,
  method: keyof Owner,
  onCall: () => void,
): Owner {
  const reporting = (...given: unknown[]): unknown => {
    onCall();
    return Reflect.apply(owner[method] as () => unknown, owner, given);
  };
  return new Proxy(owner, {
    get: (own, name) => (name === method ? reporting : Reflect.get(own, name)),
  });
}
