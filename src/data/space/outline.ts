// The outline of polygons that do not overlap.
import type { Boundary } from '../events/events.js';

/**
 * Neighbours walk a shared side in opposite directions, so the two cancel. Where their corners
 * differ, both sides stay, and enclose a sliver that adds next to nothing to an area or an integral.
 */
export function outlineOf(rings: Boundary): Boundary {
  const { corners, sidesFrom } = unsharedSides(rings);
  const outline: Boundary = [];
  for (let first = 0; first < corners.length; first++) {
    while (sidesFrom[first].length > 0) {
      // As many sides leave each corner as reach it, so a walk can end only where it began.
      const ring: number[] = [];
      let at = first;
      do {
        ring.push(...corners[at]);
        at = sidesFrom[at].pop()!;
      } while (at !== first);
      outline.push(new Float64Array(ring));
    }
  }
  return outline;
}

function unsharedSides(rings: Boundary) {
  const corners: [x: number, y: number][] = [];
  const sidesFrom: number[][] = [];
  const cornersAtX = new Map<number, Map<number, number>>();
  const cornerAt = (x: number, y: number) => {
    if (!cornersAtX.has(x)) cornersAtX.set(x, new Map());
    const atY = cornersAtX.get(x)!;
    if (!atY.has(y)) {
      atY.set(y, corners.push([x, y]) - 1);
      sidesFrom.push([]);
    }
    return atY.get(y)!;
  };
  for (const ring of rings) {
    let from = cornerAt(ring[ring.length - 2], ring[ring.length - 1]);
    for (let i = 0; i < ring.length; i += 2) {
      const to = cornerAt(ring[i], ring[i + 1]);
      const opposite = sidesFrom[to].indexOf(from);
      if (opposite >= 0) sidesFrom[to].splice(opposite, 1);
      else if (to !== from) sidesFrom[from].push(to);
      from = to;
    }
  }
  return { corners, sidesFrom };
}
