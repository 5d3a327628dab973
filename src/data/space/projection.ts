// Lambert's azimuthal equal-area projection of a sphere (Snyder 1987, chapter 24), in kilometres.

/** The sphere with the area of the WGS 84 ellipsoid. */
export const EARTH_RADIUS_KM = 6371.0072;
export const KM_PER_MILE = 1.609344;
export const RADIANS = Math.PI / 180;

/** Plain data, fit for JSON and for workers. */
export interface Projection {
  kind: 'azimuthal-equal-area';
  /** The longitude and latitude of the origin. */
  centre: readonly [number, number];
}

/** Replaces longitudes by kilometres east, and latitudes by kilometres north. */
export function projectInPlace({ centre }: Projection, x: Float64Array, y: Float64Array): void {
  const sinCentre = Math.sin(centre[1] * RADIANS);
  const cosCentre = Math.cos(centre[1] * RADIANS);
  for (let i = 0; i < x.length; i++) {
    const east = (x[i] - centre[0]) * RADIANS;
    const sinLatitude = Math.sin(y[i] * RADIANS);
    const cosLatitude = Math.cos(y[i] * RADIANS);
    const toward = cosLatitude * Math.cos(east);
    const cosDistance = sinCentre * sinLatitude + cosCentre * toward;
    if (cosDistance < -1 + 1e-12) {
      // The antipode is the whole rim; any point of it serves.
      [x[i], y[i]] = [2 * EARTH_RADIUS_KM, 0];
      continue;
    }
    const scale = EARTH_RADIUS_KM * Math.sqrt(2 / (1 + cosDistance));
    x[i] = scale * cosLatitude * Math.sin(east);
    y[i] = scale * (cosCentre * sinLatitude - sinCentre * toward);
  }
}

/** The longitude, from −180 to 180, and the latitude of a point in model coordinates. */
export function unproject({ centre }: Projection, x: number, y: number): [number, number] {
  const radius = Math.hypot(x, y);
  const distance = 2 * Math.asin(Math.min(1, radius / (2 * EARTH_RADIUS_KM)));
  const sinPerKm = radius === 0 ? 0 : Math.sin(distance) / radius;
  const sinCentre = Math.sin(centre[1] * RADIANS);
  const cosCentre = Math.cos(centre[1] * RADIANS);
  const sinLatitude = Math.cos(distance) * sinCentre + y * sinPerKm * cosCentre;
  const east = Math.atan2(x * sinPerKm, Math.cos(distance) * cosCentre - y * sinPerKm * sinCentre);
  const latitude = Math.asin(Math.max(-1, Math.min(1, sinLatitude)));
  return [wrapLongitude(centre[0] + east / RADIANS), latitude / RADIANS];
}

/** The same meridian, from `west` up to `west` + 360. */
export function wrapLongitude(longitude: number, west = -180): number {
  return longitude - 360 * Math.floor((longitude - west) / 360);
}
