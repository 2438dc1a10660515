// Writes examples/assets/rose-window.png: panes of coloured glass, for a spot to project.
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';

const ring = (count, distance, [rx, ry], colors, offset = 0) =>
  Array.from({ length: count }, (_, i) => {
    const turn = `rotate(${((i + offset) * 360) / count})`;
    return `<ellipse cx="${distance}" rx="${rx}" ry="${ry}" fill="${colors[i % colors.length]}" transform="${turn}"/>`;
  });

const panes = [
  '<rect x="-100" y="-100" width="200" height="200"/>',
  '<circle r="13" fill="#fff0d0"/>',
  ...ring(8, 46, [23, 9], ['#ffc880', '#ffe6c0']),
  ...ring(8, 80, [11, 11], ['#70b0ff', '#ff8060'], 0.5),
];
const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256" viewBox="-100 -100 200 200">${panes.join('')}</svg>`;
const file = fileURLToPath(new URL('../../examples/assets/rose-window.png', import.meta.url));
await sharp(Buffer.from(svg)).blur(1.5).removeAlpha().png({ palette: true }).toFile(file);
