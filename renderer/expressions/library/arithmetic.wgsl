// Functions that WGSL leaves undefined for some arguments, completed as arithmetic.ts has them.

fn xPow(x: f32, y: f32) -> f32 {
  let odd = fract(y * 0.5) == 0.5;
  let ofNegative = select(0.0, select(1.0, -1.0, odd), y == floor(y));
  let power = pow(abs(x), y) * select(1.0, ofNegative, x < 0.0);
  return select(power, f32(y == 0.0), x == 0.0 || y == 0.0);
}

// Adapters may divide by multiplying with a reciprocal, so that 21 / 7 falls short of 3. The remainder is then a
// whole period out, and is put back.
fn xPositiveRemainder(x: f32, period: f32) -> f32 {
  let rest = x - period * floor(x / period);
  return rest + period * (f32(rest < 0.0) - f32(rest >= period));
}

fn xMod(x: f32, period: f32) -> f32 {
  return select(sign(period) * xPositiveRemainder(x * sign(period), abs(period)), 0.0, period == 0.0);
}

fn xRemainder(x: f32, period: f32) -> f32 {
  return select(sign(x) * xPositiveRemainder(abs(x), abs(period)), 0.0, period == 0.0);
}

fn xAtan2(y: f32, x: f32) -> f32 {
  return select(atan2(y, x), select(0.0, 3.14159265359, x < 0.0), y == 0.0);
}

fn xLinearstep(low: f32, high: f32, x: f32) -> f32 {
  return select(saturate((x - low) / (high - low)), f32(x >= low), low == high);
}

fn xSmoothstep(low: f32, high: f32, x: f32) -> f32 {
  let t = xLinearstep(low, high, x);
  return t * t * (3.0 - 2.0 * t);
}
