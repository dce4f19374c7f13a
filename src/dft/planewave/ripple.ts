// The cutoff of augmentation charges makes the density ripple through zero in the vacuum. The potential has a cusp there,
// so a response would hang on the few points of the grid that happen to lie next to a node.

/** Of the depth of the ripple. With this the static response is that to a finite field within 0.1 %. */
const SHARE = 0.05;

/** How far from zero a response should keep the density that has these values on the grid. */
export function rippleFloor(values: Float64Array): number {
  let [sum, count] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    if (values[i] >= 0) continue;
    sum += values[i] ** 2;
    count++;
  }
  return SHARE * Math.sqrt(sum / Math.max(1, count));
}
