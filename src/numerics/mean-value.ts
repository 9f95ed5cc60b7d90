/**
 * Interpolates heights on the rings of a polygon by Floater's mean value coordinates.
 * It is smooth inside, linear along the edges, and exact for a plane. Each ring is x, y
 * and z for each corner, and holes run the other way round.
 */
export function meanValue(rings: Float64Array[], x: number, y: number): number {
  let [sum, total] = [0, 0];
  for (const ring of rings) {
    let fromX = ring[ring.length - 3] - x;
    let fromY = ring[ring.length - 2] - y;
    let fromZ = ring[ring.length - 1];
    let fromReach = Math.sqrt(fromX * fromX + fromY * fromY);
    for (let at = 0; at < ring.length; at += 3) {
      const toX = ring[at] - x;
      const toY = ring[at + 1] - y;
      const toZ = ring[at + 2];
      const toReach = Math.sqrt(toX * toX + toY * toY);
      const both = fromReach * toReach;
      const onePlusCosine = both + fromX * toX + fromY * toY;
      if (onePlusCosine <= 1e-14 * both) return (fromZ * toReach + toZ * fromReach) / (fromReach + toReach);
      const weight = (fromX * toY - fromY * toX) / (onePlusCosine * both);
      sum += weight * (fromZ * toReach + toZ * fromReach);
      total += weight * (fromReach + toReach);
      fromX = toX;
      fromY = toY;
      fromZ = toZ;
      fromReach = toReach;
    }
  }
  return sum / total;
}
