export function assertNear(t, found, wanted, tolerance, what = 'value') {
  const message = `${what}: ${found} is within ${tolerance} of ${wanted}`;
  t.ok(Math.abs(found - wanted) <= tolerance, message);
}

export function assertRelative(t, found, wanted, tolerance, what) {
  assertNear(t, found, wanted, tolerance * Math.abs(wanted), what);
}
