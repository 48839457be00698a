// From degrees to kilometres on a plane, which is true enough over a city.

const KM_PER_DEGREE = 111.2;
// A cell beyond any airport, and many times further out than most, is another town or a bad fix.
const NEVER_STRAY_KM = 60;
const STRAY_FACTOR = 5;
const MOST_SHARE = 0.75;

/** Points are [east, south] of the origin. */
export class Plane {
  constructor({ lat, lon }) {
    this.origin = { lat, lon };
    this.kmPerDegreeEast = KM_PER_DEGREE * Math.cos((lat * Math.PI) / 180);
  }

  point([lat, lon]) {
    // The shorter way round, for a town that lies on the date line.
    const east = wrapped(lon - this.origin.lon) * this.kmPerDegreeEast;
    return [east, (this.origin.lat - lat) * KM_PER_DEGREE];
  }

  degrees([east, south]) {
    return [this.origin.lat - south / KM_PER_DEGREE, this.origin.lon + east / this.kmPerDegreeEast];
  }

  cell(place) {
    const centre = this.point([place.lat, place.lon]);
    const corners = place.outline.map((corner) => this.point(corner));
    const radius = Math.hypot(corners[0][0] - centre[0], corners[0][1] - centre[1]);
    return { place, centre, corners, radius };
  }
}

export function wrapped(lon) {
  return ((lon + 540) % 360) - 180;
}

/** The cells but for strays, which would shrink all the others to dots. */
export function withoutStrays(cells) {
  const reach = most(cells.map(({ centre, radius }) => Math.hypot(...centre) + radius));
  const limit = Math.max(STRAY_FACTOR * reach, NEVER_STRAY_KM);
  return cells.filter(({ centre }) => Math.hypot(...centre) <= limit);
}

/** The box to show at first. It may cut the largest cells, which have the least evidence. */
export function frameOf(cells) {
  const usualRadius = most(cells.map((cell) => cell.radius));
  const [east, south] = [0, 1].map((axis) => {
    const along = cells.map((cell) => cell.centre[axis]);
    const [first, last] = [Math.min(...along), Math.max(...along)];
    return { middle: (first + last) / 2, span: last - first + 2 * usualRadius };
  });
  return { centre: [east.middle, south.middle], width: east.span, height: south.span };
}

/** A value that most of these stay within. */
function most(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(MOST_SHARE * (values.length - 1))];
}
