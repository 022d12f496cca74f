// Scales, ticks and the way that numbers are written on them.

export function written(value) {
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en-US", digits).replace("-", "−");
}

export function brief(value) {
  if (Math.abs(value) >= 1e6) return `${written(value / 1e6)} M`;
  return Math.abs(value) >= 1e4 ? `${written(value / 1e3)} k` : written(value);
}

export function scale([low, high], [from, to], logarithmic) {
  const [forth, back] = logarithmic ? [Math.log10, (x) => 10 ** x] : [(x) => x, (x) => x];
  const slope = (to - from) / (forth(high) - forth(low) || 1);
  const place = (value) => from + (forth(logarithmic ? Math.max(value, low) : value) - forth(low)) * slope;
  place.invert = (pixel) => back(forth(low) + (pixel - from) / slope);
  return place;
}

export function ticks([low, high], most, logarithmic) {
  const found = [];
  if (logarithmic) {
    const step = Math.ceil(Math.log10(high / low) / most) || 1;
    for (let power = Math.ceil(Math.log10(low)); 10 ** power <= high; power += step) found.push(10 ** power);
    return found;
  }
  const rough = (high - low) / most;
  if (!(rough > 0)) return found;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(Number((n * step).toPrecision(12)));
  return found;
}

export function extent(values, logarithmic) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (logarithmic && value <= 0) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low <= high ? [low, high] : [logarithmic ? 0.1 : 0, 1];
}

export function padded([low, high], share, logarithmic) {
  if (logarithmic) return [low / 1.5, high * 2];
  const margin = share * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}
