import { encodeExr } from '#renderer/codecs/encode/exr.js';

/** A panorama from a function of the direction, which returns a colour. */
export function paintPanorama(width, radiance) {
  const height = width / 2;
  const rgb = new Float32Array(3 * width * height);
  for (let texel = 0; texel < width * height; texel++) {
    const longitude = 2 * Math.PI * (((texel % width) + 0.5) / width - 0.5);
    const polar = (Math.PI * (Math.floor(texel / width) + 0.5)) / height;
    const ring = Math.sin(polar);
    rgb.set(radiance([ring * Math.cos(longitude), Math.cos(polar), ring * Math.sin(longitude)]), 3 * texel);
  }
  return { width, height, rgb };
}

/** Grey discs of `{direction, degrees, radiance}`, where `degrees` is the radius, on an even sky. */
export function skyWithDiscs(width, sky, discs) {
  return paintPanorama(width, ([x, y, z]) => {
    const covers = ({ direction: [a, b, c], degrees }) => x * a + y * b + z * c > Math.cos((degrees * Math.PI) / 180);
    const value = discs.find(covers)?.radiance ?? sky;
    return [value, value, value];
  });
}

export function panoramaExr({ width, height, rgb }) {
  const plane = (channel) => rgb.filter((_, i) => i % 3 === channel);
  return encodeExr({ width, height, channels: { R: plane(0), G: plane(1), B: plane(2) } });
}
