// A membrane under an even load, held at the rim of a disc: -Δu = 4 inside, and u = 0 on the rim. Then u = 1 - r².
import { poisson } from 'tilefit/meshless';

const onCircle = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];
const inside = Array.from({ length: 300 }, (_, i) => onCircle(Math.sqrt((i + 0.5) / 310), 2.4 * i));
const rim = Array.from({ length: 60 }, (_, i) => onCircle(1, (i * Math.PI) / 30));

const u = poisson(
  { points: inside, values: inside.map(() => 4) },
  { points: rim, values: rim.map(() => 0) },
  { radius: 3 },
);
for (const r of [0, 0.5, 0.9]) console.log(`u(${r}) =`, u.at([r, 0]).toFixed(2));
